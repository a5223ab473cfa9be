package dev.boardwire.server.platform.database;

import dev.boardwire.storage.v1.BackupColumn;
import java.util.List;
import org.jooq.DSLContext;

/** Reads what tables the database has, and their columns. */
public final class Catalog {
  private static final String COLUMNS =
      """
      select attname::text, format_type(atttypid, atttypmod),
        coalesce((select collname::text from pg_collation where oid = nullif(attcollation, typcollation)), ''),
        attnotnull,
        exists (select from pg_index where indrelid = attrelid and indisprimary and attnum = any(indkey)),
        coalesce((select pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = attrelid and adnum = attnum), '')
      from pg_attribute join pg_type on pg_type.oid = atttypid
      where attrelid = to_regclass(quote_ident(?)) and attnum > 0 and not attisdropped and attgenerated = ''
      order by attnum""";

  private Catalog() {}

  public static List<String> tableNames(DSLContext sql) {
    return sql.fetch(
            "select relname::text from pg_class where relkind = 'r' and relnamespace = to_regnamespace(quote_ident(current_schema())) order by 1")
        .getValues(0, String.class);
  }

  /** Leaves out those that the database computes. A table that does not exist has none. */
  public static List<BackupColumn> columnsOf(DSLContext sql, String table) {
    return sql.fetch(COLUMNS, table)
        .map(
            row ->
                BackupColumn.newBuilder()
                    .setName(row.get(0, String.class))
                    .setType(row.get(1, String.class))
                    .setCollation(row.get(2, String.class))
                    .setIsRequired(row.get(3, Boolean.class))
                    .setIsKey(row.get(4, Boolean.class))
                    .setDefaultValue(row.get(5, String.class))
                    .build());
  }
}
