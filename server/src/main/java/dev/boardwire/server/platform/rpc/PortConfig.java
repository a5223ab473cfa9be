package dev.boardwire.server.platform.rpc;

import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.secrets.TlsIdentity;
import java.net.InetSocketAddress;
import java.util.Optional;

/**
 * The configuration of a port: its address, its certificate if it speaks TLS, and how its calls and
 * their bytes are counted.
 */
public record PortConfig(
    InetSocketAddress address,
    Optional<TlsIdentity> tls,
    RateLimiter limits,
    BufferBudgets buffers) {}
