package dev.boardwire.spring;

import dev.boardwire.testkit.ServerFailures;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.ContextConfiguration;

/**
 * Runs a test class with the whole application, connected as the admin to a server of its own. The
 * {@link dev.boardwire.testkit.TestServer} is a bean. It needs the test kit.
 */
@Documented
@Inherited
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
@SpringBootTest
@ContextConfiguration(initializers = TestServerInitializer.class)
@DirtiesContext
@ExtendWith(ServerFailures.class)
public @interface BoardwireTest {}
