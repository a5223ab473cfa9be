package dev.boardwire.server.access.preferences;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.BOARD_VIEWS;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.v1.GetPreferencesRequest;
import dev.boardwire.v1.GetPreferencesResponse;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.PreferenceServiceGrpc;
import dev.boardwire.v1.UpdateDefaultPreferencesRequest;
import dev.boardwire.v1.UpdateDefaultPreferencesResponse;
import dev.boardwire.v1.UpdatePreferencesRequest;
import dev.boardwire.v1.UpdatePreferencesResponse;
import io.grpc.stub.StreamObserver;
import java.util.List;

/** Serves preferences. */
public final class PreferenceGrpcService extends PreferenceServiceGrpc.PreferenceServiceImplBase {
  private static final int RECENT_BOARDS = 10;

  private final WriteExecutor writer;
  private final ReadExecutor reader;

  public PreferenceGrpcService(WriteExecutor writer, ReadExecutor reader) {
    this.writer = writer;
    this.reader = reader;
  }

  @Override
  public void getPreferences(
      GetPreferencesRequest request, StreamObserver<GetPreferencesResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetPreferencesResponse.newBuilder()
                .setPreferences(PreferenceManager.mergedFor(reading, reading.caller().memberId()))
                .setOwn(PreferenceManager.ownOf(reading, reading.caller().memberId()))
                .setDefaults(PreferenceManager.withPresets(PreferenceManager.defaults(reading)))
                .addAllRecentBoardIds(recentBoardIds(reading))
                .setRevision(reading.revision())
                .build());
  }

  private static List<String> recentBoardIds(ReadContext reading) {
    return reading
        .sql()
        .select(BOARDS.ID)
        .from(BOARD_VIEWS)
        .join(BOARDS)
        .on(BOARDS.WORKSPACE_ID.eq(BOARD_VIEWS.WORKSPACE_ID), BOARDS.ID.eq(BOARD_VIEWS.BOARD_ID))
        .where(
            BOARD_VIEWS.WORKSPACE_ID.eq(reading.workspaceId()),
            BOARD_VIEWS.MEMBER_ID.eq(reading.caller().memberId()),
            BOARDS.DELETE_TIME.isNull(),
            reading.rights().allows(Permission.PERMISSION_READ_BOARD, BOARDS.ID))
        .orderBy(BOARD_VIEWS.TIME.desc(), BOARDS.ID)
        .limit(RECENT_BOARDS)
        .fetch(BOARDS.ID);
  }

  @Override
  public void updatePreferences(
      UpdatePreferencesRequest request, StreamObserver<UpdatePreferencesResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          PreferenceManager.updateOwn(change, request.getPreferences(), request.getUpdateMask());
          return UpdatePreferencesResponse.newBuilder()
              .setPreferences(PreferenceManager.mergedFor(change, change.caller().memberId()))
              .setRevision(change.revision())
              .build();
        });
  }

  @Override
  public void updateDefaultPreferences(
      UpdateDefaultPreferencesRequest request,
      StreamObserver<UpdateDefaultPreferencesResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateDefaultPreferencesResponse.newBuilder()
                .setDefaults(PreferenceManager.updateDefaults(change, request))
                .setRevision(change.revision())
                .build());
  }
}
