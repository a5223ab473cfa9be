package dev.boardwire.server.access.members;

import com.google.common.base.Suppliers;
import com.password4j.Argon2Function;
import com.password4j.Password;
import com.password4j.types.Argon2;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import java.text.Normalizer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Hashes and checks passwords with Argon2id, a few at a time, since each takes 19 MiB. */
public final class PasswordHasher implements AutoCloseable {

  private static final Supplier<String> DECOY = Suppliers.memoize(() -> hashNow(Ids.next()));

  private final WorkerPool workers = new WorkerPool("password checks", 2, 64);

  CompletableFuture<String> hash(String password) {
    return workers.submit(() -> hashNow(password));
  }

  /** Takes as long with no hash as with one, so that timing tells nobody who has an account. */
  CompletableFuture<Boolean> matches(String password, Optional<String> hash) {
    return workers.submit(
        () -> {
          String against = hash.orElseGet(DECOY);
          return Password.check(normalize(password), against)
                  .with(Argon2Function.getInstanceFromHash(against))
              && hash.isPresent();
        });
  }

  private static String hashNow(String password) {
    // The library keeps the function and its 19 MiB for good, so it is not made before it is
    // needed.
    Argon2Function argon2 = Argon2Function.getInstance(19 * Limits.KIBIBYTE, 2, 1, 32, Argon2.ID);
    return Password.hash(normalize(password)).addRandomSalt(16).with(argon2).getResult();
  }

  /** Keyboards differ in how they write the same accented letter. */
  private static String normalize(String password) {
    return Normalizer.normalize(password, Normalizer.Form.NFKC);
  }

  @Override
  public void close() {
    workers.close();
  }
}
