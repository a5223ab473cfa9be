package dev.boardwire.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.boardwire.acceptance.PostgresProcess;
import dev.boardwire.acceptance.SelfSigned;
import dev.boardwire.server.platform.database.DatabaseAddress;
import java.io.ByteArrayInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DatabaseTlsTest {
  private static String tlsOf(String url) throws SQLException {
    try (Connection connection = DatabaseAddress.parse(url).dataSource().getConnection();
        ResultSet row =
            connection
                .createStatement()
                .executeQuery("select ssl from pg_stat_ssl where pid = pg_backend_pid()")) {
      row.next();
      return row.getString(1);
    }
  }

  @Test
  void serverIsVerifiedByJavasAuthoritiesOrByAFile(@TempDir Path folder) throws Exception {
    SelfSigned own = new SelfSigned(folder);
    SSLContext usual = SSLContext.getDefault();
    try (PostgresProcess postgres = PostgresProcess.create()) {
      postgres.start(
          "ssl=on",
          "ssl_cert_file=" + postgres.addFile("chain", Files.readString(own.certificate)),
          "ssl_key_file=" + postgres.addFile("key", Files.readString(own.key)));
      String named = postgres.url().replace("127.0.0.1", "localhost");

      assertThat(tlsOf(named + "?sslmode=verify-full&sslrootcert=" + own.certificate))
          .isEqualTo("t");
      assertThatThrownBy(() -> tlsOf(named + "?sslmode=verify-full")).hasMessageContaining("PKIX");
      assertThatThrownBy(
              () ->
                  tlsOf(
                      named
                          + "?sslmode=require&sslrootcert="
                          + new SelfSigned(folder.resolve("other")).certificate))
          .hasMessageContaining("PKIX");
      assertThatThrownBy(() -> tlsOf(named + "?sslmode=disable&channel_binding=require"))
          .hasMessageContaining("hannel binding");

      SSLContext trusting = SSLContext.getInstance("TLS");
      trusting.init(null, trustIn(own.certificate), null);
      SSLContext.setDefault(trusting);
      assertThat(tlsOf(named + "?sslmode=verify-full")).isEqualTo("t");
      assertThat(tlsOf(named + "?sslrootcert=system")).isEqualTo("t");
      assertThatThrownBy(() -> tlsOf(postgres.url() + "?sslrootcert=system"))
          .hasMessageContaining("could not be verified");
    } finally {
      SSLContext.setDefault(usual);
    }
  }

  private static TrustManager[] trustIn(Path certificate) throws Exception {
    KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
    store.load(null, null);
    store.setCertificateEntry(
        "own",
        CertificateFactory.getInstance("X.509")
            .generateCertificate(new ByteArrayInputStream(Files.readAllBytes(certificate))));
    TrustManagerFactory factory =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    factory.init(store);
    return factory.getTrustManagers();
  }
}
