package dev.boardwire.server.access.preferences;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.BOARD_VIEWS;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.GetPreferencesRequest;
import dev.boardwire.v1.GetPreferencesResponse;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.PreferenceServiceGrpc;
import dev.boardwire.v1.UpdateDefaultPreferencesRequest;
import dev.boardwire.v1.UpdateDefaultPreferencesResponse;
import dev.boardwire.v1.UpdatePreferencesRequest;
import dev.boardwire.v1.UpdatePreferencesResponse;
import java.util.List;

/** Serves preferences. */
public final class PreferenceGrpcService implements RpcService {
  private static final int RECENT_BOARDS = 10;

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.read(PreferenceServiceGrpc.getGetPreferencesMethod(), this::getPreferences);
    rpcs.write(PreferenceServiceGrpc.getUpdatePreferencesMethod(), this::updatePreferences);
    rpcs.write(
        PreferenceServiceGrpc.getUpdateDefaultPreferencesMethod(), this::updateDefaultPreferences);
  }

  private GetPreferencesResponse getPreferences(
      ReadContext context, GetPreferencesRequest request) {
    return GetPreferencesResponse.newBuilder()
        .setPreferences(PreferenceManager.mergedFor(context, context.caller().memberId()))
        .setOwn(PreferenceManager.ownOf(context, context.caller().memberId()))
        .setDefaults(PreferenceManager.withPresets(PreferenceManager.defaults(context)))
        .addAllRecentBoardIds(recentBoardIds(context))
        .build();
  }

  private static List<String> recentBoardIds(ReadContext context) {
    return context
        .sql()
        .select(BOARDS.ID)
        .from(BOARD_VIEWS)
        .join(BOARDS)
        .on(BOARDS.WORKSPACE_ID.eq(BOARD_VIEWS.WORKSPACE_ID), BOARDS.ID.eq(BOARD_VIEWS.BOARD_ID))
        .where(
            BOARD_VIEWS.WORKSPACE_ID.eq(context.workspaceId()),
            BOARD_VIEWS.MEMBER_ID.eq(context.caller().memberId()),
            BOARDS.DELETE_TIME.isNull(),
            context.rights().allows(Permission.PERMISSION_READ_BOARD, BOARDS.ID))
        .orderBy(BOARD_VIEWS.TIME.desc(), BOARDS.ID)
        .limit(RECENT_BOARDS)
        .fetch(BOARDS.ID);
  }

  private UpdatePreferencesResponse updatePreferences(
      WriteContext context, UpdatePreferencesRequest request) {
    PreferenceManager.updateOwn(context, request.getPreferences(), request.getUpdateMask());
    return UpdatePreferencesResponse.newBuilder()
        .setPreferences(PreferenceManager.mergedFor(context, context.caller().memberId()))
        .build();
  }

  private UpdateDefaultPreferencesResponse updateDefaultPreferences(
      WriteContext context, UpdateDefaultPreferencesRequest request) {
    return UpdateDefaultPreferencesResponse.newBuilder()
        .setDefaults(PreferenceManager.updateDefaults(context, request))
        .build();
  }
}
