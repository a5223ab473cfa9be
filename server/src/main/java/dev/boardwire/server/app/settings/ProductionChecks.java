package dev.boardwire.server.app.settings;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** What production mode will not start with. */
final class ProductionChecks {
  private static final Pattern PLACEHOLDER =
      Pattern.compile(
          "(?i)change.?(me|this)|replace.?(me|this|with)|placeholder|example|(your|my|dev|test|super).?secret|secret.?(key|here)|password|insecure|x{8}|0123456789");
  private static final int MIN_KINDS_OF_CHARACTER = 8;

  private ProductionChecks() {}

  /** A secret that was given and is too short has been reported already. */
  static List<String> objectionsTo(Settings settings, boolean secretWasGiven) {
    List<String> objections = new ArrayList<>();
    String advice = " Make one with: openssl rand -base64 36";
    if (!secretWasGiven) {
      objections.add("Production mode needs BOARDWIRE_SECRET." + advice);
    }
    if (settings.secret().filter(ProductionChecks::isPlaceholder).isPresent()) {
      objections.add(
          "Production mode refuses a BOARDWIRE_SECRET that looks like a placeholder." + advice);
    }
    if (settings.allowedOrigins().contains("*")) {
      objections.add("Production mode refuses allow-origins=*. List the origins of your pages.");
    }
    if (!settings.grpcAddress().getAddress().isLoopbackAddress()
        && !settings.hasTls()
        && !settings.proxyEndsTls()) {
      objections.add(
          "Production mode refuses plain text on an address that is not loopback. Set tls-certificate and tls-key, or tls-proxy=true if a proxy ends TLS.");
    }
    if (settings.proxyEndsTls() && settings.trustedProxies().isEmpty()) {
      objections.add(
          "Production mode needs trusted-proxies beside tls-proxy, or everyone would share one limit on logging in.");
    }
    return objections;
  }

  private static boolean isPlaceholder(String secret) {
    return PLACEHOLDER.matcher(secret).find()
        || secret.chars().distinct().count() < MIN_KINDS_OF_CHARACTER;
  }
}
