package dev.boardwire.server.platform.http;

import com.google.common.net.InetAddresses;
import dev.boardwire.server.platform.IpRange;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Which addresses the server connects to on a user's word. */
public final class OutboundPolicy {
  /** Link-local ranges hold the clouds' metadata services. The rest name no one host. */
  private static final List<IpRange> NEVER =
      IpRange.parseAll(
          "169.254.0.0/16, fe80::/10, fd00:ec2::254, 0.0.0.0/8, ::, 224.0.0.0/3, ff00::/8");

  private static final List<IpRange> INTERNAL =
      IpRange.parseAll(
          "127.0.0.0/8, ::1, 10.0.0.0/8, 172.16.0.0/12, 192.168.0.0/16, 100.64.0.0/10,"
              + " 192.0.0.0/24, 198.18.0.0/15, fc00::/7, fec0::/10, 64:ff9b:1::/48");

  private static final List<IpRange> NAT64 = IpRange.parseAll("64:ff9b::/96");

  private final boolean production;
  private final List<IpRange> allowed;

  public OutboundPolicy(boolean production, List<IpRange> allowed) {
    this.production = production;
    this.allowed = allowed;
  }

  /** Returns why the server does not connect there, if it does not. */
  public Optional<String> problemWith(InetAddress given) {
    InetAddress address = unwrap(given);
    if (IpRange.anyContains(NEVER, address)) {
      return Optional.of("is a link-local or reserved address, which is never connected to");
    }
    if (production
        && IpRange.anyContains(INTERNAL, address)
        && !IpRange.anyContains(allowed, address)) {
      return Optional.of(
          "is a loopback or private address, which production mode connects to only if BOARDWIRE_ALLOW_OUTBOUND lists it");
    }
    return Optional.empty();
  }

  /** Judges a host that is written as an address. A name is judged when it has been looked up. */
  public Optional<String> problemWith(String host) {
    String bare = host.replaceAll("^\\[|\\]$", "");
    return InetAddresses.isInetAddress(bare)
        ? problemWith(InetAddresses.forString(bare))
        : Optional.empty();
  }

  /**
   * Looks a host up, once, and returns those of its addresses that may be connected to. The caller
   * connects to one of these, and never to the name, whose meaning could change meanwhile.
   */
  public List<InetAddress> resolve(String host) throws OutboundException {
    List<InetAddress> found;
    try {
      found = List.of(InetAddress.getAllByName(host));
    } catch (UnknownHostException exception) {
      throw OutboundException.temporary("Its host name could not be looked up");
    }
    List<InetAddress> usable =
        found.stream().filter(address -> problemWith(address).isEmpty()).toList();
    if (usable.isEmpty()) {
      throw OutboundException.permanent("Its host " + problemWith(found.get(0)).orElseThrow());
    }
    return usable;
  }

  /** Some IPv6 addresses are only a way to an IPv4 one. */
  private static InetAddress unwrap(InetAddress address) {
    if (!(address instanceof Inet6Address six)) {
      return address;
    }
    byte[] bytes = six.getAddress();
    boolean isMapped =
        Arrays.equals(bytes, 0, 10, new byte[10], 0, 10) && (bytes[10] & bytes[11]) == -1;
    if (isMapped || IpRange.anyContains(NAT64, six)) {
      return InetAddresses.fromInteger(ByteBuffer.wrap(bytes).getInt(12));
    }
    return InetAddresses.hasEmbeddedIPv4ClientAddress(six)
        ? InetAddresses.getEmbeddedIPv4ClientAddress(six)
        : six;
  }
}
