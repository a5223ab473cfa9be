package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardTemplate;
import dev.boardwire.v1.SaveTemplateRequest;
import dev.boardwire.v1.UseTemplateRequest;

/** Saves boards as templates, and creates boards from them. */
public final class TemplateClient extends TemplateCalls {
  TemplateClient(Transport transport) {
    super(transport);
  }

  /** Keeps a board's lanes, labels, custom fields and settings as a template. */
  @CanIgnoreReturnValue
  public BoardTemplate save(String boardId, String name) {
    return save(SaveTemplateRequest.newBuilder().setBoardId(boardId).setName(name).build())
        .getBoardTemplate();
  }

  /** Creates a board from "blank", "kanban", "sprint" or a saved template's id. */
  @CanIgnoreReturnValue
  public Board use(String templateId, String name) {
    return use(UseTemplateRequest.newBuilder()
            .setTemplateId(templateId)
            .setBoard(Board.newBuilder().setName(name))
            .build())
        .getBoard();
  }
}
