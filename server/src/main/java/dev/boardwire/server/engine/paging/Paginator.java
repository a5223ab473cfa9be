package dev.boardwire.server.engine.paging;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.log.IdempotencyStore;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.RowMapping;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.secrets.Signer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/**
 * Cuts lists into pages. A page token holds the sort key of the last row, so a page costs the same
 * however deep it is, and is signed together with its query and caller, so it fits no other.
 */
public final class Paginator {
  /** A page of a list. The token is empty on the last. */
  public record Page<M>(List<M> items, String nextToken) {}

  private final Signer signer;

  public Paginator(KeyRing keys) {
    signer = keys.signerFor("page tokens");
  }

  /** Lists the workspace's rows that match, by the given columns and then by id. */
  public <M extends Message> Page<M> list(
      ReadContext context,
      Message request,
      Store<M> store,
      Condition condition,
      Field<?>... order) {
    return listAcrossWorkspaces(context, request, store, store.in(context).and(condition), order);
  }

  /** Returns a page of rows that are added to before they are sent, or left out. */
  public <M extends Message> Page<M> listFilled(
      ReadContext context,
      Message request,
      Store<M> store,
      Condition condition,
      Function<M, Optional<M>> fill,
      Field<?>... order) {
    return page(context, request, store, store.in(context).and(condition), fill, order);
  }

  public <M extends Message> Page<M> listAcrossWorkspaces(
      ReadContext context,
      Message request,
      Store<M> store,
      Condition condition,
      Field<?>... order) {
    return page(context, request, store, condition, Optional::of, order);
  }

  private <M extends Message> Page<M> page(
      ReadContext context,
      Message request,
      Store<M> store,
      Condition condition,
      Function<M, Optional<M>> fill,
      Field<?>... order) {
    RowMapping<M> mapping = store.mapping();
    List<Field<?>> key = new ArrayList<>(List.of(order));
    key.add(store.idColumn());
    int size = sizeOf(request);
    PageBuilder<M> page = new PageBuilder<>(size, fill);
    Condition rest =
        positionIn(context, request)
            .map(position -> after(position, mapping, key))
            .orElse(DSL.noCondition());
    mapping.scan(
        context.rows.connection(),
        context.workspaceId(),
        condition.and(rest),
        key,
        size + 1L,
        page);
    if (!page.hasMore) {
      return new Page<>(page.items, "");
    }
    M last = requireNonNull(page.last);
    String position =
        key.stream().map(column -> mapping.literal(column, last)).collect(joining(" "));
    return new Page<>(page.items, tokenOf(context, request, position));
  }

  /** Makes a page of what a scan hands over in the order of their ids, where no store holds it. */
  public <M extends Message> Page<M> collect(
      ReadContext context, Message request, Consumer<Predicate<M>> scan) {
    return collect(context, request, scan, last -> ProtoFields.text(last, "id"));
  }

  /** Returns a page in any order, given the position after which the next page starts. */
  public <M extends Message> Page<M> collect(
      ReadContext context,
      Message request,
      Consumer<Predicate<M>> scan,
      Function<M, String> positionOf) {
    PageBuilder<M> page = new PageBuilder<>(sizeOf(request), Optional::of);
    scan.accept(page);
    return new Page<>(
        page.items,
        page.hasMore ? tokenOf(context, request, positionOf.apply(requireNonNull(page.last))) : "");
  }

  public static int sizeOf(Message request) {
    int asked = (Integer) ProtoFields.get(request, "page_size");
    return asked == 0 ? Limits.DEFAULT_PAGE_ITEMS : Math.min(asked, Limits.PAGE_ITEMS);
  }

  /** Returns the token for the page after a position, for a list that no store holds too. */
  public String tokenOf(ReadContext context, Message request, String position) {
    return signer.sign(position, queryOf(context, request));
  }

  /** Returns the position in a request's token, unless it asks for the first page. */
  public Optional<String> positionIn(ReadContext context, Message request) {
    return Optional.of(ProtoFields.text(request, "page_token"))
        .filter(token -> !token.isEmpty())
        .map(
            token ->
                signer
                    .verify(token, queryOf(context, request))
                    .orElseThrow(
                        () -> Refusal.invalid("page_token", "is not from a page of this list")));
  }

  private static Condition after(String position, RowMapping<?> mapping, List<Field<?>> key) {
    List<Field<?>> values = new ArrayList<>();
    for (String literal : Splitter.on(' ').split(position)) {
      values.add(mapping.valueOf(key.get(values.size()), literal));
    }
    return DSL.condition("({0}) > ({1})", DSL.list(key), DSL.list(values));
  }

  private static byte[] queryOf(ReadContext context, Message request) {
    Message filters =
        request.toBuilder()
            .clearField(ProtoFields.named(request, "page_size"))
            .clearField(ProtoFields.named(request, "page_token"))
            .build();
    return ByteString.copyFromUtf8(context.caller().memberId())
        .concat(IdempotencyStore.digest(filters))
        .toByteArray();
  }

  /** Takes rows until the page is full, by count or by bytes. */
  private static final class PageBuilder<M extends Message> implements Predicate<M> {
    final List<M> items = new ArrayList<>();
    final int size;
    final Function<M, Optional<M>> fill;
    int rows;
    int bytes;
    @Nullable M last;
    boolean hasMore;

    PageBuilder(int size, Function<M, Optional<M>> fill) {
      this.fill = fill;
      this.size = size;
    }

    @Override
    public boolean test(M row) {
      hasMore = rows == size || bytes >= Limits.PAGE_BYTES;
      if (!hasMore) {
        rows++;
        last = row;
        fill.apply(row)
            .ifPresent(
                filled -> {
                  items.add(filled);
                  bytes += filled.getSerializedSize();
                });
      }
      return !hasMore;
    }
  }
}
