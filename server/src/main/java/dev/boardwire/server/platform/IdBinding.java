package dev.boardwire.server.platform;

import java.sql.SQLException;
import java.util.UUID;
import org.jooq.BindingGetResultSetContext;
import org.jooq.BindingSQLContext;
import org.jooq.BindingSetStatementContext;
import org.jooq.Converter;
import org.jooq.impl.AbstractBinding;
import org.jooq.impl.DSL;

/**
 * Ids are strings in the contract, so they are strings in queries too, and uuid in the database.
 */
public final class IdBinding extends AbstractBinding<UUID, String> {
  private static final long serialVersionUID = 1;
  private static final Converter<UUID, String> CONVERTER =
      Converter.ofNullable(UUID.class, String.class, UUID::toString, UUID::fromString);

  @Override
  public Converter<UUID, String> converter() {
    return CONVERTER;
  }

  @Override
  protected void sqlBind(BindingSQLContext<String> context) {
    context.render().sql(context.variable()).sql("::uuid");
  }

  @Override
  protected void sqlInline(BindingSQLContext<String> context) {
    context.render().visit(DSL.inline(context.value())).sql("::uuid");
  }

  @Override
  public void set(BindingSetStatementContext<String> context) throws SQLException {
    context.statement().setString(context.index(), context.value());
  }

  @Override
  public void get(BindingGetResultSetContext<String> context) throws SQLException {
    context.value(context.resultSet().getString(context.index()));
  }
}
