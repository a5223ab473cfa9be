package dev.boardwire.testkit;

import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.TestExecutionExceptionHandler;

/**
 * A JUnit extension that adds the server's own failures, with their causes, to that of a test. A
 * {@link TestServer} does this by itself.
 */
public final class ServerFailures implements BeforeEachCallback, TestExecutionExceptionHandler {
  @Override
  public void beforeEach(ExtensionContext context) {
    ServerLoader.runtime().takeFailures();
  }

  @Override
  public void handleTestExecutionException(ExtensionContext context, Throwable failure)
      throws Throwable {
    ServerLoader.runtime().takeFailures().forEach(failure::addSuppressed);
    throw failure;
  }
}
