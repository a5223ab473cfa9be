package dev.boardwire.client;

/**
 * Sends bundles that you have made yourself. A client bundles small writes by itself when many come
 * at once.
 */
public final class BundleClient extends BundleCalls {
  BundleClient(Transport transport) {
    super(transport);
  }
}
