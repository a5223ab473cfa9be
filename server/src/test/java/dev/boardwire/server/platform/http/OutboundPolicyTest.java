package dev.boardwire.server.platform.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.net.InetAddresses;
import dev.boardwire.server.platform.IpRange;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Judges addresses, and connects to none. */
class OutboundPolicyTest {
  private static final OutboundPolicy DEVELOPMENT = new OutboundPolicy(false, List.of());
  private static final OutboundPolicy PRODUCTION = new OutboundPolicy(true, List.of());
  private static final OutboundPolicy LISTING_ALL =
      new OutboundPolicy(true, IpRange.parseAll("0.0.0.0/0, ::/0"));

  private static List<Boolean> verdictsOn(String address) {
    return Stream.of(DEVELOPMENT, PRODUCTION, LISTING_ALL)
        .map(policy -> policy.problemWith(InetAddresses.forString(address)).isEmpty())
        .toList();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "169.254.0.1",
        "169.254.255.254",
        "fe80::1",
        "febf::1",
        "::ffff:169.254.7.7",
        "64:ff9b::a9fe:707",
        "2002:a9fe:707::1",
        "0.0.0.0",
        "::",
        "224.0.0.1",
        "255.255.255.255"
      })
  void linkLocalAndReservedAddressesAreRefusedEvenIfListed(String address) {
    assertThat(verdictsOn(address)).containsExactly(false, false, false);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "127.0.0.1",
        "127.255.0.9",
        "::1",
        "10.1.2.3",
        "172.16.0.1",
        "172.31.255.255",
        "192.168.1.1",
        "100.64.0.1",
        "fd12::1",
        "::ffff:10.0.0.1",
        "64:ff9b::7f00:1"
      })
  void internalAddressesAreRefusedInProductionUnlessListed(String address) {
    assertThat(verdictsOn(address)).containsExactly(true, false, true);
  }

  @ParameterizedTest
  @ValueSource(strings = {"203.0.113.7", "172.32.0.1", "169.255.0.1", "100.128.0.1", "2001:db8::1"})
  void otherAddressesAreAllowed(String address) {
    assertThat(verdictsOn(address)).containsExactly(true, true, true);
  }

  @Test
  void listCoversOnlyItsOwnRange() {
    OutboundPolicy policy = new OutboundPolicy(true, IpRange.parseAll("10.1.0.0/17"));

    assertThat(policy.problemWith("10.1.127.255")).isEmpty();
    assertThat(policy.problemWith("10.1.128.0")).isPresent();
    assertThat(policy.problemWith("[::1]")).isPresent();
  }
}
