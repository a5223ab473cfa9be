package dev.boardwire.server.platform;

import com.google.common.base.Splitter;
import com.google.common.net.InetAddresses;
import java.math.BigInteger;
import java.net.InetAddress;
import java.util.List;

/** A range of addresses, written as {@code 10.0.0.0/8} or as one address. */
public record IpRange(InetAddress base, int prefixBits) {
  /** Reads ranges with commas between them. It looks no name up. */
  public static List<IpRange> parseAll(String text) {
    return Splitter.on(',').trimResults().splitToStream(text).map(IpRange::parse).toList();
  }

  private static IpRange parse(String text) {
    List<String> parts = Splitter.on('/').limit(2).splitToList(text);
    if (InetAddresses.isInetAddress(parts.get(0))) {
      InetAddress base = InetAddresses.forString(parts.get(0));
      int bits = base.getAddress().length * Byte.SIZE;
      if (parts.size() == 1) {
        return new IpRange(base, bits);
      }
      if (parts.get(1).matches("[0-9]{1,3}") && Integer.parseInt(parts.get(1)) <= bits) {
        return new IpRange(base, Integer.parseInt(parts.get(1)));
      }
    }
    throw new IllegalArgumentException("must list addresses or ranges, such as 10.0.0.0/8,::1");
  }

  public static boolean anyContains(List<IpRange> networks, InetAddress address) {
    return networks.stream().anyMatch(network -> network.contains(address));
  }

  private boolean contains(InetAddress address) {
    byte[] bytes = address.getAddress();
    int rest = bytes.length * Byte.SIZE - prefixBits;
    return bytes.length == base.getAddress().length
        && new BigInteger(1, bytes)
            .shiftRight(rest)
            .equals(new BigInteger(1, base.getAddress()).shiftRight(rest));
  }
}
