package dev.boardwire.v1;

import java.util.Objects;

/** The version of Boardwire that this contract, and whatever was built with it, belongs to. */
public final class Version {
  /** It is {@code unknown} for classes that are not in their jar. */
  public static final String CURRENT =
      Objects.requireNonNullElse(Version.class.getPackage().getImplementationVersion(), "unknown");

  private Version() {}
}
