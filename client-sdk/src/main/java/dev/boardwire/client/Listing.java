package dev.boardwire.client;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** A list on the server. Each walk over it starts afresh, and fetches pages as it reaches them. */
public final class Listing<T> implements Iterable<T> {
  record Page<T>(List<T> items, String nextToken) {}

  private final String firstToken;
  private final Function<String, Page<T>> fetch;

  Listing(String firstToken, Function<String, Page<T>> fetch) {
    this.firstToken = firstToken;
    this.fetch = fetch;
  }

  @Override
  public Iterator<T> iterator() {
    return new Iterator<>() {
      private Iterator<T> items = Collections.emptyIterator();
      private @Nullable String nextToken = firstToken;

      @Override
      public boolean hasNext() {
        while (!items.hasNext() && nextToken != null) {
          Page<T> page = fetch.apply(nextToken);
          items = page.items().iterator();
          nextToken = page.nextToken().isEmpty() ? null : page.nextToken();
        }
        return items.hasNext();
      }

      @Override
      public T next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        return items.next();
      }
    };
  }

  /** Returns the items as a stream, which fetches pages as they are reached. */
  public Stream<T> stream() {
    return StreamSupport.stream(spliterator(), false);
  }

  /** Fetches all of it. */
  public List<T> toList() {
    return stream().toList();
  }

  <R> Listing<R> map(Function<T, R> convert) {
    return new Listing<>(
        firstToken,
        fetch.andThen(
            page -> new Page<>(page.items().stream().map(convert).toList(), page.nextToken())));
  }
}
