package dev.boardwire.server.workflows.schedules;

import static dev.boardwire.server.platform.schema.Tables.SCHEDULES;

import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.CreateScheduleResponse;
import dev.boardwire.v1.GetScheduleResponse;
import dev.boardwire.v1.ListSchedulesRequest;
import dev.boardwire.v1.PreviewScheduleRequest;
import dev.boardwire.v1.PreviewScheduleResponse;
import dev.boardwire.v1.Schedule;
import dev.boardwire.v1.ScheduleServiceGrpc;
import dev.boardwire.v1.UpdateScheduleResponse;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;

/** Serves schedules. */
public record ScheduleGrpcService(Paginator pages, ScheduleManager schedules)
    implements RpcService {
  private static final int DEFAULT_COUNT = 5;

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(
        ScheduleServiceGrpc.getCreateScheduleMethod(),
        (context, request) ->
            CreateScheduleResponse.newBuilder()
                .setSchedule(
                    schedules.create(context, request.getSchedule(), "", request.getScheduleId()))
                .build());
    rpcs.read(
        ScheduleServiceGrpc.getGetScheduleMethod(),
        (context, request) ->
            GetScheduleResponse.newBuilder()
                .setSchedule(
                    ScheduleManager.withFailure(
                        context, ScheduleManager.open(context, request.getScheduleId())))
                .build());
    rpcs.list(ScheduleServiceGrpc.getListSchedulesMethod(), this::listSchedules);
    rpcs.write(
        ScheduleServiceGrpc.getUpdateScheduleMethod(),
        (context, request) ->
            UpdateScheduleResponse.newBuilder()
                .setSchedule(schedules.update(context, request))
                .build());
    rpcs.writeVoid(ScheduleServiceGrpc.getDeleteScheduleMethod(), ScheduleManager::delete);
    rpcs.read(ScheduleServiceGrpc.getPreviewScheduleMethod(), ScheduleGrpcService::previewSchedule);
  }

  private Paginator.Page<Schedule> listSchedules(
      ReadContext context, ListSchedulesRequest request) {
    String boardId =
        schedules.patterns().boardOperations().openBoard(context, request.getBoardId()).getId();
    return pages.listFilled(
        context,
        request,
        ScheduleManager.SCHEDULE,
        SCHEDULES.BOARD_ID.eq(boardId),
        schedule -> Optional.of(ScheduleManager.withFailure(context, schedule)));
  }

  private static PreviewScheduleResponse previewSchedule(
      ReadContext context, PreviewScheduleRequest request) {
    Schedule schedule = ScheduleManager.open(context, request.getScheduleId());
    Instant after = request.hasAfter() ? Times.toInstant(request.getAfter()) : context.now();
    Stream<Instant> times;
    if (schedule.hasAfterDone()) {
      times =
          Stream.of(Times.toInstant(schedule.getNextTime()))
              .filter(time -> schedule.hasNextTime() && time.isAfter(after));
    } else {
      CronTimes cron = ScheduleManager.timesOf(context, schedule);
      times =
          Stream.iterate(cron.after(after), Optional::isPresent, time -> time.flatMap(cron::after))
              .flatMap(Optional::stream);
    }
    return PreviewScheduleResponse.newBuilder()
        .addAllTimes(
            times
                .limit(request.getCount() == 0 ? DEFAULT_COUNT : request.getCount())
                .map(Times::toTimestamp)
                .toList())
        .build();
  }
}
