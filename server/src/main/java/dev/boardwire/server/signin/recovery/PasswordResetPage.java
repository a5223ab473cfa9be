package dev.boardwire.server.signin.recovery;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import dev.boardwire.server.access.members.EmailCodes;
import dev.boardwire.server.access.members.PasswordAuthenticator;
import dev.boardwire.server.asking.pages.HtmlPage;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.ResetPasswordRequest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The page behind a password reset's link. Only a POST changes anything. */
public final class PasswordResetPage {
  private static final String HEADING = "Reset your password";

  private final EmailCodes codes;
  private final PasswordAuthenticator accounts;

  public PasswordResetPage(EmailCodes codes, PasswordAuthenticator accounts) {
    this.codes = codes;
    this.accounts = accounts;
  }

  public List<HttpRoute> routes() {
    String path = RecoveryGrpcService.PAGE_PATH + "{code}";
    return List.of(
        HttpRoute.of(HttpMethod.GET, path, this::show, PasswordResetPage::ofRefusal),
        HttpRoute.of(HttpMethod.POST, path, this::submit, PasswordResetPage::ofRefusal));
  }

  private AggregatedHttpResponse show(HttpExchange exchange) {
    exchange.admitAnonymous("");
    return render(
        200,
        Map.of("eyebrow", codes.addressFor(exchange.pathParameter("code")), "newPassword", true));
  }

  private AggregatedHttpResponse submit(HttpExchange exchange) {
    exchange.admitAnonymous("ResetPassword");
    try {
      return reset(exchange);
    } catch (Refusal refusal) {
      // A second tap finds its code used up by the first. It has succeeded if the password is what
      // it asks for.
      EmailCodes.CodeOwner owner =
          Optional.of(exchange.pathParameter("code"))
              .filter(code -> refusal.reason() == ErrorReason.ERROR_REASON_WRONG_CREDENTIALS)
              .map(codes::ownerOfUsed)
              .orElseThrow(() -> refusal);
      exchange.admitAnonymous("LogIn");
      accounts.identify(owner.workspaceId(), owner.email(), exchange.form().get("password", ""));
      return confirm(owner.email());
    }
  }

  private static AggregatedHttpResponse confirm(String email) {
    return render(
        200,
        Map.of(
            "eyebrow", email, "notice", "Your password has been set. You can log in with it now."));
  }

  private AggregatedHttpResponse reset(HttpExchange exchange) {
    String email = codes.addressFor(exchange.pathParameter("code"));
    ResetPasswordRequest request =
        ResetPasswordRequest.newBuilder()
            .setCode(exchange.pathParameter("code"))
            .setNewPassword(exchange.form().get("password", ""))
            .build();
    try {
      MessageValidator.check(request);
    } catch (Refusal unfit) {
      return render(
          400,
          Map.of(
              "eyebrow",
              email,
              "newPassword",
              true,
              "alert",
              "A password has 10 to 1,024 characters."));
    }
    codes.resetPassword(request);
    return confirm(email);
  }

  private static AggregatedHttpResponse ofRefusal(Refusal refusal) {
    boolean isUnknown =
        refusal.reason() == ErrorReason.ERROR_REASON_WRONG_CREDENTIALS
            || refusal.reason() == ErrorReason.ERROR_REASON_INVALID_TOKEN;
    return isUnknown
        ? render(404, Map.of("alert", "This link is wrong, used or expired. Ask for another."))
        : render(
            ErrorMapper.httpStatusOf(refusal.reason()),
            Map.of("alert", refusal.getMessage() + "."));
  }

  private static AggregatedHttpResponse render(int status, Map<String, Object> given) {
    Map<String, Object> values = new HashMap<>(given);
    values.put("heading", HEADING);
    return HtmlPage.render(status, values);
  }
}
