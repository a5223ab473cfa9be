package dev.boardwire.server.asking.channels.mail;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Throwables;
import com.google.common.collect.Iterables;
import com.google.common.io.BaseEncoding;
import com.google.common.net.InetAddresses;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.asking.channels.connector.Connector;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.http.OutboundPolicy;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.SmtpSecurity;
import dev.boardwire.v1.SmtpSettings;
import jakarta.mail.AuthenticationFailedException;
import jakarta.mail.MessagingException;
import jakarta.mail.Session;
import jakarta.mail.Transport;
import jakarta.mail.internet.InternetAddress;
import jakarta.mail.internet.MimeBodyPart;
import jakarta.mail.internet.MimeMessage;
import jakarta.mail.internet.MimeMultipart;
import java.time.Clock;
import java.time.Duration;
import java.util.Date;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import org.eclipse.angus.mail.smtp.SMTPAddressFailedException;
import org.eclipse.angus.mail.smtp.SMTPTransport;

/** Sends e-mail through an SMTP server. */
public final class SmtpConnector implements Connector {
  /**
   * A relay may scan a message for minutes before it answers, and giving up would send it twice.
   */
  private static final Duration TIMEOUT = Duration.ofMinutes(5);

  private static final Duration PROBE_TIMEOUT = Duration.ofSeconds(15);

  private static final Pattern BASE64_RUN = Pattern.compile("[A-Za-z0-9+/]++={0,2}+");

  private final OutboundPolicy policy;
  private final SmtpTokens tokens;
  private final Clock clock;

  public SmtpConnector(OutboundPolicy policy, SmtpTokens tokens, Clock clock) {
    this.tokens = tokens;
    this.policy = policy;
    this.clock = clock;
  }

  @Override
  public Capabilities capabilitiesOf(Channel channel) {
    return MailMessage.CAPABILITIES;
  }

  @Override
  public void checkSettings(Channel channel) {
    String host = channel.getSmtp().getHost();
    MailMessage.sender("channel.smtp.from", channel.getSmtp().getFrom());
    if (!host.matches("[A-Za-z0-9_][A-Za-z0-9_.-]*") && !InetAddresses.isInetAddress(host)) {
      throw Refusal.invalid("channel.smtp.host", "must be a host's name or address, with no port");
    }
    if (channel.getSmtp().hasOauth()) {
      tokens.check(channel.getSmtp().getOauth());
    }
    policy
        .problemWith(host)
        .ifPresent(
            problem -> {
              throw Refusal.invalid("channel.smtp.host", problem);
            });
  }

  @Override
  public ChannelCredentials accept(Channel channel, ChannelCredentials given) {
    if (channel.getSmtp().hasOauth()) {
      Texts.require("credentials.username", given.getUsername());
      return ChannelCredentials.newBuilder()
          .setUsername(given.getUsername())
          .setClientSecret(Connector.requireToken("client_secret", given.getClientSecret()))
          .setRefreshToken(
              given.getRefreshToken().isBlank()
                  ? ""
                  : Connector.requireToken("refresh_token", given.getRefreshToken()))
          .build();
    }
    if (given.getUsername().isEmpty() != given.getPassword().isEmpty()) {
      throw Refusal.invalid("credentials", "must have both a username and a password, or neither");
    }
    return ChannelCredentials.newBuilder()
        .setUsername(given.getUsername())
        .setPassword(given.getPassword())
        .build();
  }

  @Override
  public String holderOfCredentials(Channel channel) {
    return channel.getSmtp().toBuilder().clearFrom().toString();
  }

  @Override
  public Optional<String> problemWith(String address) {
    return MailMessage.problemWith(address);
  }

  @Override
  public String send(ChannelSender sender, ChannelMessage outgoing) throws OutboundException {
    SmtpSettings settings = sender.channel().getSmtp();
    ChannelCredentials credentials = sender.credentials();
    Optional<String> cachedToken =
        settings.hasOauth() ? tokens.cached(settings.getOauth(), credentials) : Optional.empty();
    String password =
        !settings.hasOauth()
            ? credentials.getPassword()
            : cachedToken.isPresent()
                ? cachedToken.get()
                : tokens.fetch(settings.getOauth(), credentials);
    boolean signsIn = !credentials.getUsername().isEmpty();
    InternetAddress from = MailMessage.sender("from", settings.getFrom());
    String domain = from.getAddress().substring(from.getAddress().lastIndexOf('@') + 1);
    var session =
        Session.getInstance(
            propertiesOf(settings, signsIn, domain, outgoing.isProbe() ? PROBE_TIMEOUT : TIMEOUT));
    SMTPTransport transport = new SMTPTransport(session, null);
    try {
      MimeMessage message = messageOf(session, from, outgoing);
      // Set last, since saving makes up an id, and a repeat is known by having the same.
      message.setHeader("Message-ID", "<" + outgoing.id() + "@" + domain + ">");
      transport.connect(
          settings.getHost(),
          portOf(settings),
          signsIn ? credentials.getUsername() : null,
          signsIn ? password : null);
      transport.sendMessage(message, message.getAllRecipients());
      return message.getMessageID();
    } catch (MessagingException failure) {
      OutboundException refusal =
          failureOf(
              failure,
              transport,
              settings.hasOauth() ? "access token" : "username and password",
              password);
      if (failure instanceof AuthenticationFailedException && settings.hasOauth()) {
        tokens.forget(settings.getOauth(), credentials);
        // A token from earlier may have been revoked, and a new one do.
        throw cachedToken.isPresent() ? OutboundException.temporary(refusal.detail()) : refusal;
      }
      throw refusal;
    } finally {
      closeQuietly(transport);
    }
  }

  private static int portOf(SmtpSettings settings) {
    return settings.getPort() != 0
        ? settings.getPort()
        : switch (settings.getSecurity()) {
          case SMTP_SECURITY_TLS -> 465;
          case SMTP_SECURITY_PLAIN -> 25;
          default -> 587;
        };
  }

  private Properties propertiesOf(
      SmtpSettings settings, boolean signsIn, String domain, Duration timeout)
      throws OutboundException {
    boolean isTls = settings.getSecurity() == SmtpSecurity.SMTP_SECURITY_TLS;
    String upgrades =
        String.valueOf(!isTls && settings.getSecurity() != SmtpSecurity.SMTP_SECURITY_PLAIN);
    Properties properties = new Properties();
    properties.put(
        "mail.smtp.socketFactory",
        new PinnedSocketFactory(policy.resolve(settings.getHost()).get(0)));
    properties.setProperty("mail.smtp.socketFactory.fallback", "false");
    properties.setProperty("mail.smtp.ssl.enable", String.valueOf(isTls));
    properties.setProperty("mail.smtp.ssl.checkserveridentity", "true");
    properties.setProperty("mail.smtp.starttls.enable", upgrades);
    properties.setProperty("mail.smtp.starttls.required", upgrades);
    properties.setProperty("mail.smtp.auth", String.valueOf(signsIn));
    if (settings.hasOauth()) {
      properties.setProperty("mail.smtp.auth.mechanisms", "XOAUTH2");
    }
    properties.setProperty("mail.smtp.connectiontimeout", "5000");
    properties.setProperty("mail.smtp.timeout", Long.toString(timeout.toMillis()));
    properties.setProperty("mail.smtp.writetimeout", Long.toString(timeout.toMillis()));
    properties.setProperty("mail.smtp.quitwait", "false");
    // Or the library would look this machine's own name up, which can take long.
    properties.setProperty("mail.smtp.localhost", domain);
    properties.setProperty("mail.from", "boardwire@" + domain);
    return properties;
  }

  @SuppressWarnings("JavaUtilDate") // The library takes a date.
  private MimeMessage messageOf(Session session, InternetAddress from, ChannelMessage outgoing)
      throws MessagingException {
    MailMessage mail = MailMessage.of(outgoing);
    MimeMessage message = new MimeMessage(session);
    message.setFrom(from);
    message.setRecipient(
        MimeMessage.RecipientType.TO, MailMessage.recipient(outgoing.to().address()).orElseThrow());
    message.setSubject(mail.subject(), UTF_8.name());
    message.setSentDate(Date.from(clock.instant()));
    message.setHeader("Auto-Submitted", "auto-generated");
    message.setContent(
        new MimeMultipart(
            "alternative", partOf(mail.text(), "plain"), partOf(mail.html(), "html")));
    message.saveChanges();
    return message;
  }

  private static MimeBodyPart partOf(String text, String type) throws MessagingException {
    MimeBodyPart part = new MimeBodyPart();
    part.setText(text, UTF_8.name(), type);
    return part;
  }

  private static OutboundException failureOf(
      MessagingException failure, SMTPTransport transport, String proof, String secret) {
    if (Throwables.getCausalChain(failure).stream().anyMatch(SSLException.class::isInstance)) {
      return OutboundException.temporary("Its TLS certificate or handshake was not accepted");
    }
    if (transport.getRequireStartTLS()
        && transport.getLastReturnCode() == 250
        && !transport.isSSL()
        && !transport.supportsExtension("STARTTLS")) {
      return OutboundException.permanent("It does not offer STARTTLS");
    }
    String reply = replyIn(failure, transport);
    if (!reply.matches("(?s)[45][0-9][0-9]\\b.*")) {
      return OutboundException.temporary("It could not be connected to, or broke off");
    }
    String detail =
        failure instanceof AuthenticationFailedException
            ? "It refused the " + proof + ": " + withoutSecrets(reply, secret)
            : "It answered " + reply;
    return reply.startsWith("5")
        ? OutboundException.permanent(detail)
        : OutboundException.temporary(detail);
  }

  /**
   * Returns the SMTP reply that caused a failure, and not the one to the reset that the library
   * sends after a refused recipient.
   */
  private static String replyIn(MessagingException failure, SMTPTransport transport) {
    return failure.getNextException() instanceof SMTPAddressFailedException refused
        ? String.valueOf(refused.getMessage())
        : String.valueOf(transport.getLastServerResponse());
  }

  private static void closeQuietly(Transport transport) {
    try {
      transport.close();
    } catch (MessagingException ignored) {
      // The message has been taken or refused by now, and that is what counts.
    }
  }

  /**
   * Returns a server's explanation without any secret that it repeats, as it is or within Base64.
   */
  static String withoutSecrets(String explanation, String... secrets) {
    String shown = explanation;
    for (String secret : Iterables.filter(List.of(secrets), given -> !given.isEmpty())) {
      shown =
          BASE64_RUN
              .matcher(shown.replace(secret, "…"))
              .replaceAll(
                  run ->
                      BaseEncoding.base64().canDecode(run.group())
                              && new String(BaseEncoding.base64().decode(run.group()), UTF_8)
                                  .contains(secret)
                          ? "…"
                          : "$0");
    }
    return shown;
  }
}
