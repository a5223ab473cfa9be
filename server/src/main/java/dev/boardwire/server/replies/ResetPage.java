package dev.boardwire.server.replies;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import dev.boardwire.server.access.MailedCodes;
import dev.boardwire.server.identity.Recovery;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.Exchange;
import dev.boardwire.server.platform.http.Route;
import dev.boardwire.server.platform.rpc.Failures;
import dev.boardwire.server.platform.rpc.Validation;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.ResetPasswordRequest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The page behind a password reset's link. Only a POST changes anything. */
public final class ResetPage {
  private static final String HEADING = "Reset your password";

  private final MailedCodes codes;

  public ResetPage(MailedCodes codes) {
    this.codes = codes;
  }

  public List<Route> routes() {
    String path = Recovery.PAGE_PATH + "{code}";
    return List.of(
        Route.of(HttpMethod.GET, path, this::show, ResetPage::ofRefusal),
        Route.of(HttpMethod.POST, path, this::submit, ResetPage::ofRefusal));
  }

  private AggregatedHttpResponse show(Exchange exchange) {
    exchange.admitAnonymous("");
    return render(
        200,
        Map.of("eyebrow", codes.addressFor(exchange.pathParameter("code")), "newPassword", true));
  }

  private AggregatedHttpResponse submit(Exchange exchange) {
    exchange.admitAnonymous("ResetPassword");
    String email = codes.addressFor(exchange.pathParameter("code"));
    ResetPasswordRequest request =
        ResetPasswordRequest.newBuilder()
            .setCode(exchange.pathParameter("code"))
            .setNewPassword(exchange.form().get("password", ""))
            .build();
    try {
      Validation.check(request);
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
    return render(
        200,
        Map.of(
            "eyebrow", email, "notice", "Your password has been set. You can log in with it now."));
  }

  private static AggregatedHttpResponse ofRefusal(Refusal refusal) {
    boolean isUnknown =
        refusal.reason() == ErrorReason.ERROR_REASON_WRONG_CREDENTIALS
            || refusal.reason() == ErrorReason.ERROR_REASON_INVALID_TOKEN;
    return isUnknown
        ? render(404, Map.of("alert", "This link is wrong, used or expired. Ask for another."))
        : render(
            Failures.httpStatusOf(refusal.reason()), Map.of("alert", refusal.getMessage() + "."));
  }

  private static AggregatedHttpResponse render(int status, Map<String, Object> given) {
    Map<String, Object> values = new HashMap<>(given);
    values.put("heading", HEADING);
    return Page.render(status, values);
  }
}
