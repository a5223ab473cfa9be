package dev.boardwire.server.access.preferences;

import static dev.boardwire.server.platform.schema.Tables.PREFERENCE_SETS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.FieldMask;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.CssColors;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.UrlValidator;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.AccentTokens;
import dev.boardwire.v1.ColorScheme;
import dev.boardwire.v1.Density;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneWidth;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Palette;
import dev.boardwire.v1.PreferenceSet;
import dev.boardwire.v1.Preferences;
import dev.boardwire.v1.UpdateDefaultPreferencesRequest;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The rules of preferences. */
public final class PreferenceManager {
  static final Store<PreferenceSet> STORE =
      new Store<>(PREFERENCE_SETS, PreferenceSet.getDefaultInstance());

  private static final List<String> PERSONAL =
      List.of(
          "scheme",
          "neutral",
          "accent",
          "zoom",
          "density",
          "lane_width",
          "time_zone",
          "channel_id",
          "layout");
  private static final List<String> NEUTRALS =
      List.of(
          "gray", "mauve", "olive", "sage", "sand", "slate", "stone", "zinc", "neutral", "taupe",
          "mist");
  private static final List<String> ACCENTS =
      List.of(
          "amber", "blue", "cyan", "green", "indigo", "orange", "pink", "purple", "red", "teal",
          "violet", "yellow", "lime", "emerald", "sky", "fuchsia", "rose");
  private static final Preferences BUILT_IN =
      Preferences.newBuilder()
          .setScheme(ColorScheme.COLOR_SCHEME_AUTO)
          .setZoom(1)
          .setDensity(Density.DENSITY_COMFORTABLE)
          .setLaneWidth(LaneWidth.LANE_WIDTH_STANDARD)
          .setTimeZone("UTC")
          .build();
  private static final EditableFields<Preferences> OWN =
      new EditableFields<>(Preferences.getDefaultInstance(), PERSONAL.toArray(String[]::new));
  private static final EditableFields<PreferenceSet> DEFAULTS =
      new EditableFields<>(
          PreferenceSet.getDefaultInstance(),
          Stream.concat(
                  ProtoFields.of(BUILT_IN).stream().map(field -> "preferences." + field.getName()),
                  Stream.of("locked", "neutral_presets", "accent_presets"))
              .toArray(String[]::new));

  private PreferenceManager() {}

  static PreferenceSet defaults(ReadContext context) {
    return context
        .find(STORE, context.workspaceId())
        .orElse(PreferenceSet.newBuilder().setId(context.workspaceId()).build());
  }

  /** Returns the defaults with the presets that are in force. */
  static PreferenceSet withPresets(PreferenceSet defaults) {
    return defaults.toBuilder()
        .addAllNeutralPresets(defaults.getNeutralPresetsCount() == 0 ? NEUTRALS : List.of())
        .addAllAccentPresets(defaults.getAccentPresetsCount() == 0 ? ACCENTS : List.of())
        .build();
  }

  /** The channel is kept on the member, where an admin can set it too. */
  static Preferences ownOf(ReadContext context, String memberId) {
    return context
        .find(STORE, memberId)
        .map(PreferenceSet::getPreferences)
        .orElse(Preferences.getDefaultInstance())
        .toBuilder()
        .setChannelId(
            context
                .find(AccessStores.MEMBER, memberId)
                .map(Member::getPreferredChannelId)
                .orElse(""))
        .build();
  }

  /** Returns a member's effective preferences or, with no member, the defaults. */
  public static Preferences mergedFor(ReadContext context, String memberId) {
    PreferenceSet defaults = defaults(context);
    Preferences.Builder own = ownOf(context, memberId).toBuilder();
    defaults.getLockedList().forEach(name -> own.clearField(ProtoFields.named(own, name)));
    if (!isAllowed(own.getNeutral(), defaults.getNeutralPresetsList(), NEUTRALS)) {
      own.clearNeutral();
    }
    if (!isAllowed(own.getAccent(), defaults.getAccentPresetsList(), ACCENTS)) {
      own.clearAccent();
    }
    Preferences.Builder merged = BUILT_IN.toBuilder();
    defaults.getPreferences().getAllFields().forEach(merged::setField);
    own.getAllFields().forEach(merged::setField);
    return merged.build();
  }

  /** Returns the zone that a request's field names, or else the caller's own. */
  public static ZoneId zoneOf(ReadContext context, String field, String given) {
    return Times.zone(
        field,
        given.isEmpty() ? mergedFor(context, context.caller().memberId()).getTimeZone() : given);
  }

  static void updateOwn(WriteContext context, Preferences given, FieldMask mask) {
    String memberId = context.caller().memberId();
    PreferenceSet defaults = defaults(context);
    Preferences own = OWN.apply(ownOf(context, memberId), given, mask);
    for (String name : mask.getPathsList()) {
      if (ProtoFields.has(given, name)) {
        requireUnlocked(defaults, name);
      }
    }
    Preferences chosen = OWN.apply(Preferences.getDefaultInstance(), given, mask);
    check("preferences", chosen, defaults);
    requireListed("preferences.neutral", chosen.getNeutral(), defaults.getNeutralPresetsList());
    requireListed("preferences.accent", chosen.getAccent(), defaults.getAccentPresetsList());
    Member member = context.get(AccessStores.MEMBER, memberId);
    context.update(
        AccessStores.MEMBER,
        "",
        member.toBuilder().setPreferredChannelId(own.getChannelId()).build());
    save(
        context,
        context.find(STORE, memberId).orElse(PreferenceSet.getDefaultInstance()).toBuilder()
            .setId(memberId)
            .setMemberId(memberId)
            .setPreferences(own.toBuilder().clearChannelId())
            .build());
  }

  private static void requireUnlocked(PreferenceSet defaults, String name) {
    if (defaults.getLockedList().contains(name)) {
      throw Refusal.ofFields(
          ErrorReason.ERROR_REASON_PERMISSION_DENIED,
          Map.of("preferences." + name, "is locked by the workspace"));
    }
  }

  /** Holds the lock on the channel against changes to the member too. */
  public static void react(WriteContext context, Event event) {
    if (event.getChangedFieldsList().contains("preferred_channel_id")
        && !event.getResource().getMember().getPreferredChannelId().isEmpty()) {
      requireUnlocked(defaults(context), "channel_id");
    }
  }

  static PreferenceSet updateDefaults(
      WriteContext context, UpdateDefaultPreferencesRequest request) {
    context.checkVersion(request, defaults(context));
    PreferenceSet edited =
        DEFAULTS.apply(defaults(context), request.getDefaults(), request.getUpdateMask());
    for (String name : edited.getLockedList()) {
      if (!PERSONAL.contains(name)) {
        throw Refusal.invalid(
            "defaults.locked", Texts.quote(name) + " is not one of " + String.join(", ", PERSONAL));
      }
    }
    check("defaults.preferences", edited.getPreferences(), edited);
    return withPresets(save(context, edited));
  }

  @CanIgnoreReturnValue
  private static PreferenceSet save(WriteContext context, PreferenceSet set) {
    return set.getVersion() == 0 ? context.create(STORE, "", set) : context.update(STORE, "", set);
  }

  private static void check(String path, Preferences given, PreferenceSet defaults) {
    Times.zone(path + ".time_zone", given.getTimeZone());
    checkPreset(
        path + ".neutral.preset",
        given.getNeutral(),
        withPresets(defaults).getNeutralPresetsList());
    checkPreset(
        path + ".accent.preset", given.getAccent(), withPresets(defaults).getAccentPresetsList());
    UrlValidator.requireWeb(path + ".logos.light_url", given.getLogos().getLightUrl());
    UrlValidator.requireWeb(path + ".logos.dark_url", given.getLogos().getDarkUrl());
    ProtoFields.of(given).stream()
        .map(FieldDescriptor::getName)
        .filter(name -> name.endsWith("_url"))
        .forEach(name -> UrlValidator.requireWeb(path + "." + name, ProtoFields.text(given, name)));
    if (given.getNeutral().hasTokens() || given.getAccent().hasShades()) {
      throw Refusal.invalid(
          path + (given.getAccent().hasShades() ? ".accent.shades" : ".neutral.tokens"),
          "does not fit: neutral takes shades, and accent takes tokens");
    }
    given
        .getNeutral()
        .getShades()
        .getColorsList()
        .forEach(color -> CssColors.require(path + ".neutral.shades.colors", color));
    if (given.getAccent().hasTokens()) {
      AccentTokens tokens = given.getAccent().getTokens();
      ProtoFields.of(tokens)
          .forEach(
              token ->
                  CssColors.require(
                      path + ".accent.tokens." + token.getName(), (String) tokens.getField(token)));
    }
  }

  private static void checkPreset(String field, Palette palette, List<String> allowed) {
    if (palette.hasPreset() && !allowed.contains(palette.getPreset())) {
      throw Refusal.invalid(
          field, Texts.quote(palette.getPreset()) + " is not one of " + String.join(", ", allowed));
    }
  }

  private static void requireListed(String field, Palette palette, List<String> listed) {
    if (!listed.isEmpty()
        && !palette.hasPreset()
        && !palette.equals(Palette.getDefaultInstance())) {
      throw Refusal.invalid(
          field,
          "must be one of the presets that the workspace allows: " + String.join(", ", listed));
    }
  }

  /** A workspace that lists its presets allows its members nothing else. */
  private static boolean isAllowed(Palette palette, List<String> listed, List<String> builtIn) {
    return listed.isEmpty()
        ? !palette.hasPreset() || builtIn.contains(palette.getPreset())
        : listed.contains(palette.getPreset()) && palette.hasPreset();
  }

  /**
   * Returns a new lane with the width that its creator has by default, unless it has one or that is
   * the standard.
   */
  public static Lane withDefaultWidth(ReadContext context, String creatorId, Lane lane) {
    LaneWidth width =
        lane.getWidthValue() != 0 ? lane.getWidth() : mergedFor(context, creatorId).getLaneWidth();
    return width == LaneWidth.LANE_WIDTH_STANDARD ? lane : lane.toBuilder().setWidth(width).build();
  }

  /** Returns the zone in which the workspace's days begin. */
  public static ZoneId zoneOfWorkspace(ReadContext context) {
    return zoneOfMember(context, "");
  }

  /** Returns a member's time zone or, for the empty string, the workspace's. */
  public static ZoneId zoneOfMember(ReadContext context, String memberId) {
    return Times.zone("time_zone", mergedFor(context, memberId).getTimeZone());
  }
}
