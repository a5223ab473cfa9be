package dev.boardwire.server.platform.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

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
}
