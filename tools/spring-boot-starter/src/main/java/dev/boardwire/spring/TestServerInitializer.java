package dev.boardwire.spring;

import dev.boardwire.testkit.TestServer;
import java.util.Map;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts a server before a test's application, and stops it after all the application's beans. */
final class TestServerInitializer
    implements ApplicationContextInitializer<ConfigurableApplicationContext> {
  private static final String BEAN = "boardwireTestServer";

  @Override
  public void initialize(ConfigurableApplicationContext context) {
    TestServer server = new TestServer();
    server.start();
    DefaultListableBeanFactory beans = (DefaultListableBeanFactory) context.getBeanFactory();
    beans.registerSingleton(BEAN, server);
    beans.registerDisposableBean(BEAN, server::stop);
    TestPropertyValues.of(
            Map.of("boardwire.url", server.node().url(), "boardwire.token", server.adminToken()))
        .applyTo(context);
  }
}
