package dev.boardwire.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes a bean's method the job of a {@link dev.boardwire.client.Worker}. It takes a {@link
 * dev.boardwire.client.ClaimedCard}. The worker starts with the application, and at its end claims
 * no more and finishes the jobs that are running. Texts can hold placeholders.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface BoardwireWorker {
  /** The board's name or id. */
  String board();

  /** The lane whose cards it takes. */
  String lane();

  /**
   * The lane to which a card goes if the method returns while it still holds it. If empty, the
   * attempt has then failed.
   */
  String then() default "";

  /** How many jobs run at once. */
  int concurrency() default 1;

  /** How long a card stays claimed after the application's death. */
  String lease() default "1m";
}
