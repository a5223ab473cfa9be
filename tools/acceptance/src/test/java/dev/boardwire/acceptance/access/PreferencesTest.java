package dev.boardwire.acceptance.access;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ColorScheme.COLOR_SCHEME_DARK;
import static dev.boardwire.v1.ColorScheme.COLOR_SCHEME_LIGHT;
import static dev.boardwire.v1.Density.DENSITY_COMFORTABLE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.LaneWidth.LANE_WIDTH_STANDARD;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.PreferenceClient;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.AccentTokens;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BrandPalette;
import dev.boardwire.v1.GetPreferencesRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneWidth;
import dev.boardwire.v1.NeutralShades;
import dev.boardwire.v1.Palette;
import dev.boardwire.v1.PreferenceSet;
import dev.boardwire.v1.Preferences;
import dev.boardwire.v1.WorkspaceRole;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class PreferencesTest extends BoardFixture {
  private final PreferenceClient own =
      server.newMember(board, SCOPE_ROLE_VIEWER).client().preferences();

  private void setDefaults(Preferences.Builder preferences, String... locked) {
    admin
        .preferences()
        .updateDefaults(
            PreferenceSet.newBuilder()
                .setPreferences(preferences)
                .addAllLocked(List.of(locked))
                .build(),
            "preferences.scheme",
            "preferences.accent",
            "preferences.favicon_url",
            "preferences.channel_id",
            "locked");
  }

  @Test
  void ownChoicesCountOverDefaultsUnlessThoseAreLocked() {
    Palette teal = Palette.newBuilder().setPreset("teal").build();
    setDefaults(
        Preferences.newBuilder()
            .setScheme(COLOR_SCHEME_LIGHT)
            .setAccent(teal)
            .setFaviconUrl("https://example.com/icon.png"));
    Preferences chosen =
        Preferences.newBuilder()
            .setScheme(COLOR_SCHEME_DARK)
            .setAccent(Palette.newBuilder().setHue(0))
            .setZoom(1.5)
            .build();

    assertThat(own.update(chosen, "scheme", "accent", "zoom"))
        .isEqualTo(
            chosen.toBuilder()
                .setDensity(DENSITY_COMFORTABLE)
                .setLaneWidth(LANE_WIDTH_STANDARD)
                .setTimeZone("UTC")
                .setFaviconUrl("https://example.com/icon.png")
                .build());
    assertThat(own.update(Preferences.getDefaultInstance(), "scheme").getScheme())
        .isEqualTo(COLOR_SCHEME_LIGHT);

    setDefaults(Preferences.newBuilder().setAccent(teal), "accent", "channel_id");
    assertThat(own.get().getAccent()).isEqualTo(teal);
    assertThat(assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> own.update(chosen, "accent")))
        .hasMessageContaining("preferences.accent: is locked");
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () -> own.update(Preferences.newBuilder().setChannelId("mesh").build(), "channel_id"));
    setDefaults(Preferences.newBuilder());
    assertThat(own.get().getAccent()).isEqualTo(chosen.getAccent());
    assertThat(Streams.events(Streams.history(admin)))
        .filteredOn(event -> event.getResource().hasPreferenceSet())
        .isNotEmpty()
        .allMatch(event -> event.getResource().getPreferenceSet().getMemberId().isEmpty());
  }

  @Test
  void wrongValuesAreRefusedByName() {
    assertInvalid(
        "preferences.zoom",
        "1.5",
        () -> own.update(Preferences.newBuilder().setZoom(2).build(), "zoom"));
    assertInvalid(
        "preferences.zoom",
        "",
        () -> own.update(Preferences.newBuilder().setZoom(Double.NaN).build(), "zoom"));
    assertInvalid(
        "preferences.time_zone",
        "is not a time zone",
        () -> own.update(Preferences.newBuilder().setTimeZone("Mars/Base").build(), "time_zone"));
    assertInvalid(
        "preferences.neutral.preset",
        "is not one of gray",
        () ->
            own.update(
                Preferences.newBuilder().setNeutral(Palette.newBuilder().setPreset("teal")).build(),
                "neutral"));
    assertInvalid(
        "preferences.accent.brand.shades",
        "12",
        () ->
            own.update(
                Preferences.newBuilder()
                    .setAccent(
                        Palette.newBuilder()
                            .setBrand(BrandPalette.newBuilder().addShades("#000000")))
                    .build(),
                "accent"));
    assertInvalid(
        "update_mask",
        "favicon_url",
        () -> own.update(Preferences.getDefaultInstance(), "favicon_url"));
    assertInvalid(
        "defaults.preferences.channel_id",
        "is not a channel",
        () -> setDefaults(Preferences.newBuilder().setChannelId("none")));
    assertInvalid(
        "defaults.locked", "is not one of", () -> setDefaults(Preferences.newBuilder(), "colour"));
  }

  @Test
  void recentBoardsAreThoseLastViewedThatCanStillBeSeen() {
    TestMember member = server.newMember(board, SCOPE_ROLE_VIEWER);
    String ownId = member.client().boards().create("Own").getId();
    Supplier<List<String>> recent =
        () ->
            member
                .client()
                .preferences()
                .get(GetPreferencesRequest.getDefaultInstance())
                .getRecentBoardIdsList();
    for (String id : List.of(ownId, board.id())) {
      server.clock().advance(Duration.ofSeconds(1));
      member.client().boards().markViewed(id);
    }

    assertThat(recent.get()).containsExactly(board.id(), ownId);
    admin.boards().removeMember(board.id(), member.id());
    assertThat(recent.get()).containsExactly(ownId);
  }

  private static Preferences accent(Palette.Builder palette) {
    return Preferences.newBuilder().setAccent(palette).build();
  }

  @Test
  void workspaceThatListsItsPresetsAllowsNothingElse() {
    TestMember owner = server.newWorkspace();
    PreferenceClient preferences = owner.client().preferences();
    preferences.update(accent(Palette.newBuilder().setHue(10)), "accent");
    preferences.updateDefaults(
        PreferenceSet.newBuilder().addAccentPresets("rose").build(), "accent_presets");
    assertThat(preferences.get().getAccent().hasHue()).isFalse();
    assertInvalid(
        "preferences.accent",
        "allows: rose",
        () -> preferences.update(accent(Palette.newBuilder().setHue(20)), "accent"));
    assertThat(
            preferences
                .update(accent(Palette.newBuilder().setPreset("rose")), "accent")
                .getAccent()
                .getPreset())
        .isEqualTo("rose");
  }

  @Test
  void palettesTakeAnyColourAndNothingButColours() {
    Function<String, Preferences> tokens =
        color ->
            accent(
                Palette.newBuilder()
                    .setTokens(
                        AccentTokens.newBuilder()
                            .setColor(color)
                            .setContent("white")
                            .setForeground("#000")));
    for (String color :
        List.of(
            "oklch(0.62 0.2 250 / 50%)",
            "RGB( 1, 2, 3 )", "color(display-p3 1 0 .5)", "hsl(120deg 5% 9%)", "Teal", "#0af8")) {
      assertThat(own.update(tokens.apply(color), "accent").getAccent().getTokens().getColor())
          .isEqualTo(color);
    }
    for (String other :
        List.of(
            "",
            "red; background: blue",
            "url(a.png)",
            "var(--x)",
            "oklch(1 2 3))",
            "oklch1 2 3)",
            "#12345",
            "red\n",
            "</style>")) {
      assertInvalid(
          "preferences.accent.tokens.color",
          "is not a CSS colour",
          () -> own.update(tokens.apply(other), "accent"));
    }
    Preferences greys =
        Preferences.newBuilder()
            .setNeutral(
                Palette.newBuilder()
                    .setShades(
                        NeutralShades.newBuilder()
                            .addAllColors(Collections.nCopies(12, "oklch(0.5 0 0)"))))
            .setLayout("sidebar")
            .build();
    assertThat(own.update(greys, "neutral", "layout"))
        .returns(greys.getNeutral(), Preferences::getNeutral)
        .returns("sidebar", Preferences::getLayout);
  }

  @Test
  void newLaneHasItsCreatorsWidthAndTheSprintTemplateItsOwn() {
    Boardwire member = server.newMember(WorkspaceRole.WORKSPACE_ROLE_MEMBER).client();
    Board sprint = member.templates().use("sprint", "Sprint");
    member
        .preferences()
        .update(
            Preferences.newBuilder().setLaneWidth(LaneWidth.LANE_WIDTH_WIDE).build(), "lane_width");
    assertThat(member.lanes().create(sprint.getId(), "Later").getWidth())
        .isEqualTo(LaneWidth.LANE_WIDTH_WIDE);
    assertThat(member.boards().load(sprint.getId()).lanes())
        .extracting(Lane::getName, Lane::getWidth)
        .contains(
            tuple("In Progress", LaneWidth.LANE_WIDTH_WIDE),
            tuple("Done", LaneWidth.LANE_WIDTH_NARROW));
  }
}
