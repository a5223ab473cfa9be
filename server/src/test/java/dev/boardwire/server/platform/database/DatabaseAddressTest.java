package dev.boardwire.server.platform.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.ds.PGSimpleDataSource;

class DatabaseAddressTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      value = {
        "postgres://ana:secret@db:6543/work ana secret db:6543/work",
        "postgresql://ana:secret@db/work?sslmode=require ana secret db:5432/work",
        "postgres://ana:p%40ss%2Fword@db/work ana p@ss/word db:5432/work",
        "postgres://ana:a+b&c=d@e@db/work ana a+b&c=d@e db:5432/work",
        "postgres://ana:100%sure@db/work ana 100%sure db:5432/work",
        "postgres://ana:secret@[::1]:6543/work ana secret [::1]:6543/work",
        "jdbc:postgresql://db/work?user=ana&password=secret ana secret db:5432/work"
      })
  void readsUrlsAsPeopleWriteThem(String url, String user, String password, String shown) {
    DatabaseAddress address = DatabaseAddress.parse(url);

    assertThat(address.dataSource().getUser()).isEqualTo(user);
    assertThat(address.dataSource().getPassword()).isEqualTo(password);
    assertThat(address).hasToString(shown);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "db:5432",
        "mysql://ana:secret@db/work",
        "postgres://ana:secret@db:port/work",
        "jdbc:mysql://db?password=secret"
      })
  void refusesOtherTextWithoutRepeatingIt(String url) {
    assertThatThrownBy(() -> DatabaseAddress.parse(url))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("postgres://USER")
        .hasMessageNotContaining("secret");
  }

  @Test
  void takesTheOptionsOfLibpqOverItsOwnDefaults() {
    PGSimpleDataSource source =
        DatabaseAddress.parse(
                "postgres:///?host=db&port=6543&dbname=work&connect_timeout=30&application_name=a%20b&channel_binding=require&keepalives=0&target_session_attrs=read-write&sslmode=require&sslrootcert=ca.pem&options=-c%20search_path%3Dwork")
            .dataSource();

    assertThat(source.getUrl()).startsWith("jdbc:postgresql://db:6543/work?");
    assertThat(
            List.<Object>of(
                source.getConnectTimeout(),
                source.getLoginTimeout(),
                source.getApplicationName(),
                source.getChannelBinding(),
                source.getTcpKeepAlive(),
                source.getSslMode(),
                source.getOptions()))
        .containsExactly(30, 60, "a b", "require", false, "verify-ca", "-c search_path=work");
  }

  @ParameterizedTest
  @CsvSource({
    "sslmod=require, the option sslmod",
    "passfile=secret, the option passfile",
    "sslmode=secret, sslmode as one of",
    "target_session_attrs=standby, 'any, read-write, primary'",
    "connect_timeout=secret, number of seconds",
    "sslrootcert=system&sslmode=require, only with sslmode=verify-full",
    "sslrootcert=system&sslcert=secret, sslrootcert=FILE"
  })
  void refusesAnOptionThatWouldHaveNoEffect(String query, String words) {
    assertThatThrownBy(() -> DatabaseAddress.parse("postgres://db/work?" + query))
        .hasMessageContaining(words)
        .hasMessageNotContaining("secret");
  }
}
