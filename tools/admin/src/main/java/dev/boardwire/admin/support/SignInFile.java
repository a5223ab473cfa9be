package dev.boardwire.admin.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.client.SignInStore;
import dev.boardwire.v1.SignIn;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.UUID;

/**
 * The tokens from {@code boardwire login}, in a private file. Each server's address has its own.
 */
public final class SignInFile implements SignInStore {
  private final Path folder;
  private final Path file;

  SignInFile(Path folder, String url) {
    this.folder = folder;
    file =
        folder.resolve(
            url.isEmpty() ? "sign-in" : "sign-in-" + UUID.nameUUIDFromBytes(url.getBytes(UTF_8)));
  }

  public boolean exists() {
    return Files.exists(file);
  }

  @Override
  public SignIn load() {
    try {
      return SignIn.parseFrom(Files.readAllBytes(file));
    } catch (InvalidProtocolBufferException | NoSuchFileException unusable) {
      // With no token a call is refused, and the message says to log in.
      return SignIn.getDefaultInstance();
    } catch (IOException exception) {
      throw CommandException.withFile(file, exception);
    }
  }

  @Override
  public void save(SignIn tokens) {
    try {
      Files.move(draftOf(tokens), file, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException exception) {
      throw CommandException.withFile(file, exception);
    }
  }

  @Override
  public void checkWritable() {
    try {
      Files.delete(draftOf(load()));
    } catch (IOException exception) {
      throw CommandException.withFile(file, exception);
    }
  }

  private Path draftOf(SignIn tokens) throws IOException {
    if (!Files.isDirectory(folder)) {
      Files.setPosixFilePermissions(
          Files.createDirectories(folder), PosixFilePermissions.fromString("rwx------"));
    }
    // A temporary file is created with mode 0600.
    return Files.write(Files.createTempFile(folder, ".sign-in", null), tokens.toByteArray());
  }

  public void delete() {
    try {
      Files.deleteIfExists(file);
    } catch (IOException exception) {
      throw CommandException.withFile(file, exception);
    }
  }
}
