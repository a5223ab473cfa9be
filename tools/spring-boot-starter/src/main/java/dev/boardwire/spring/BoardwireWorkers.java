package dev.boardwire.spring;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.ClaimedCard;
import dev.boardwire.client.Worker;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.aop.framework.autoproxy.AutoProxyUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.context.SmartLifecycle;
import org.springframework.core.MethodIntrospector;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.AnnotationUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Finds the methods that are marked as workers, and runs them for as long as the application does.
 */
public final class BoardwireWorkers implements SmartLifecycle {
  private final Boardwire wire;
  private final ConfigurableListableBeanFactory beans;
  private final Map<String, Worker> workers = new ConcurrentHashMap<>();
  private final List<JobDecorator> decorators;
  private volatile boolean isRunning;

  /** A bean that goes around each job, given its worker's name. */
  interface JobDecorator {
    Worker.Job decorate(String worker, Worker.Job job);
  }

  BoardwireWorkers(
      Boardwire wire, ConfigurableListableBeanFactory beans, List<JobDecorator> decorators) {
    this.wire = wire;
    this.beans = beans;
    this.decorators = decorators;
  }

  @Override
  public void start() {
    try {
      for (String bean : beans.getBeanNamesForType(Object.class, false, false)) {
        Class<?> type = AutoProxyUtils.determineTargetClass(beans, bean);
        if (type != null && AnnotationUtils.isCandidateClass(type, BoardwireWorker.class)) {
          MethodIntrospector.selectMethods(
                  type,
                  (MethodIntrospector.MetadataLookup<BoardwireWorker>)
                      method ->
                          AnnotatedElementUtils.findMergedAnnotation(method, BoardwireWorker.class))
              .forEach(
                  (method, marking) ->
                      workers.put(bean + "." + method.getName(), start(bean, method, marking)));
        }
      }
    } catch (RuntimeException failure) {
      stop();
      throw failure;
    }
    isRunning = true;
  }

  private Worker start(String beanName, Method method, BoardwireWorker marking) {
    if (!List.of(method.getParameterTypes()).equals(List.of(ClaimedCard.class))) {
      throw new IllegalStateException(
          method + " is marked as a worker, and must take one ClaimedCard");
    }
    Object bean = beans.getBean(beanName);
    Method invocable = AopUtils.selectInvocableMethod(method, bean.getClass());
    ReflectionUtils.makeAccessible(invocable);
    String boardId = wire.find().board(resolved(marking.board())).getId();
    String nextLaneId =
        marking.then().isEmpty() ? "" : wire.find().lane(boardId, resolved(marking.then())).getId();
    Worker.Job job =
        card -> {
          try {
            invocable.invoke(bean, card);
          } catch (InvocationTargetException thrown) {
            throw thrown.getCause() instanceof Exception cause ? cause : thrown;
          }
          if (!nextLaneId.isEmpty() && card.isOpen()) {
            card.finish(nextLaneId);
          }
        };
    for (JobDecorator decorator : decorators) {
      job = decorator.decorate(beanName + "." + method.getName(), job);
    }
    return wire.claims()
        .worker(wire.find().lane(boardId, resolved(marking.lane())).getId())
        .concurrency(marking.concurrency())
        .lease(DurationStyle.detectAndParse(resolved(marking.lease())))
        .start(job);
  }

  private String resolved(String text) {
    return Objects.requireNonNullElse(beans.resolveEmbeddedValue(text), text);
  }

  /** Returns the names of the workers that the server has refused for good. */
  List<String> failed() {
    return workers.entrySet().stream()
        .filter(worker -> worker.getValue().ended().isCompletedExceptionally())
        .map(Map.Entry::getKey)
        .sorted()
        .toList();
  }

  @Override
  public void stop() {
    workers.values().forEach(Worker::stop);
    workers.values().forEach(Worker::close);
    isRunning = false;
  }

  /** Spring waits for the jobs for as long as spring.lifecycle.timeout-per-shutdown-phase says. */
  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome ends the wait.
  public void stop(Runnable done) {
    isRunning = false;
    workers.values().forEach(Worker::stop);
    CompletableFuture.allOf(
            workers.values().stream().map(Worker::ended).toArray(CompletableFuture<?>[]::new))
        .whenComplete((ended, failure) -> done.run());
  }

  @Override
  public boolean isRunning() {
    return isRunning;
  }
}
