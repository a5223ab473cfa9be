package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.RequestPasswordResetRequest;
import dev.boardwire.v1.RequestVerificationRequest;
import dev.boardwire.v1.ResetPasswordRequest;
import dev.boardwire.v1.ResetPasswordResponse;
import dev.boardwire.v1.VerifyAddressRequest;

/** Forgotten passwords, and the proof of addresses. */
public final class RecoveryClient extends RecoveryCalls {
  RecoveryClient(Transport transport) {
    super(transport);
  }

  /** Has a code mailed to a member of a workspace or, for the empty slug, of the first. */
  public void requestPasswordReset(String workspace, String email) {
    requestPasswordReset(
        RequestPasswordResetRequest.newBuilder().setWorkspace(workspace).setEmail(email).build());
  }

  /** Sets a new password with a code that was mailed to the member. */
  @CanIgnoreReturnValue
  public ResetPasswordResponse resetPassword(String code, String newPassword) {
    return resetPassword(
        ResetPasswordRequest.newBuilder().setCode(code).setNewPassword(newPassword).build());
  }

  /** Mails the caller a code with which to verify their address. */
  public void requestVerification() {
    requestVerification(RequestVerificationRequest.getDefaultInstance());
  }

  /** Marks the caller's address as verified, given the code that was mailed to it. */
  @CanIgnoreReturnValue
  public Member verifyAddress(String code) {
    return verifyAddress(VerifyAddressRequest.newBuilder().setCode(code).build()).getMember();
  }
}
