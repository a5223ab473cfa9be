package dev.boardwire.server.platform.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.net.InetAddresses;
import com.linecorp.armeria.client.ClientFactoryBuilder;
import com.linecorp.armeria.client.ClientFactoryOptions;
import com.linecorp.armeria.client.proxy.ProxyConfig;
import dev.boardwire.server.platform.IpRange;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.ChannelPromise;
import io.netty.handler.proxy.HttpProxyHandler;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.URLDecoder;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An HTTP proxy through which the server reaches other servers.
 *
 * @param user empty if the proxy wants no sign-in
 * @param bypassed the addresses that are connected to directly
 */
public record OutboundProxy(
    String host, int port, String user, String password, List<IpRange> bypassed) {
  private static final Pattern WRITTEN = Pattern.compile("http://(?:([^:@/]+):([^@/]*)@)?([^@]+)");

  /** Reads the setting. It never repeats it, as it may hold a password. */
  public static OutboundProxy parse(String url) {
    IllegalArgumentException malformed =
        new IllegalArgumentException(
            "must be http://HOST:PORT, with USER:PASSWORD@ before the host if the proxy needs them");
    Matcher parts = WRITTEN.matcher(url);
    if (!parts.matches()) {
      throw malformed;
    }
    HttpUrls.Address address =
        HttpUrls.parse("http://" + parts.group(3))
            .filter(found -> found.pathAndQuery().equals("/"))
            .orElseThrow(() -> malformed);
    UnaryOperator<String> decode = text -> URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
    try {
      return new OutboundProxy(
          address.host(),
          address.port(),
          decode.apply(Objects.requireNonNullElse(parts.group(1), "")),
          decode.apply(Objects.requireNonNullElse(parts.group(2), "")),
          List.of());
    } catch (IllegalArgumentException repeatsThePassword) {
      throw malformed;
    }
  }

  public OutboundProxy bypassing(List<IpRange> ranges) {
    return new OutboundProxy(host, port, user, password, ranges);
  }

  /**
   * Sends a client's connections through the proxy. Each of its endpoints must have an address that
   * the policy has allowed.
   */
  void applyTo(ClientFactoryBuilder client) {
    InetSocketAddress address = InetSocketAddress.createUnresolved(host, port);
    ProxyConfig tunnel =
        user.isEmpty()
            ? ProxyConfig.connect(address)
            : ProxyConfig.connect(address, user, password, false);
    client.proxyConfig(
        (protocol, endpoint) ->
            IpRange.anyContains(
                    bypassed, InetAddresses.forString(requireNonNull(endpoint.ipAddr())))
                ? ProxyConfig.direct()
                : tunnel);
    client.option(
        ClientFactoryOptions.CHANNEL_PIPELINE_CUSTOMIZER,
        (Consumer<ChannelPipeline>)
            pipeline ->
                Optional.ofNullable(pipeline.context(HttpProxyHandler.class))
                    .ifPresent(
                        tunnelling ->
                            pipeline.addAfter(tunnelling.name(), null, new NameRemover())));
  }

  /**
   * Has the proxy asked for the address that was checked. Given the name, it would look that up
   * again.
   */
  private static final class NameRemover extends ChannelOutboundHandlerAdapter {
    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The promise carries the outcome.
    public void connect(
        ChannelHandlerContext context,
        SocketAddress remote,
        SocketAddress local,
        ChannelPromise promise)
        throws UnknownHostException {
      InetSocketAddress target = (InetSocketAddress) remote;
      context.connect(
          new InetSocketAddress(
              InetAddress.getByAddress(target.getAddress().getAddress()), target.getPort()),
          local,
          promise);
    }
  }

  @Override
  public String toString() {
    return host + ":" + port;
  }
}
