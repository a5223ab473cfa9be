-- Earlier servers cannot read entries that have parts, so they must not run on this schema.

-- The long fields of resources, which entries and remembered results share.
create table log_parts (
  workspace_id uuid not null,
  id uuid not null,
  body bytea not null,
  primary key (workspace_id, id)
);

-- Where parts have been cut out of a body: which ones, and after how many of the bytes that are left.
alter table changes add column part_ids uuid[], add column part_offsets int[], add column whole_bytes int;
alter table requests add column part_ids uuid[], add column part_offsets int[];
create index changes_by_part on changes using gin (part_ids) with (gin_pending_list_limit = 256)
  where part_ids is not null;

-- Puts the parts back. It gives null if one is missing.
create function with_parts(workspace uuid, rest bytea, ids uuid[], offsets int[]) returns bytea
  language sql stable strict set enable_seqscan = off as $$
  -- The concatenation unpacks the body once, and not for each part.
  with unpacked as materialized (select rest || ''::bytea as bytes),
  cuts as materialized (
    select place, coalesce(offsets[place - 1], 0) as start, offsets[place] as stop,
      (select body from log_parts where workspace_id = workspace and id = ids[place]) as part
    from generate_subscripts(ids, 1) place)
  select string_agg(substr(bytes, start + 1, stop - start) || part, '' order by place)
    || (select substr(bytes, offsets[cardinality(offsets)] + 1) from unpacked)
  from cuts, unpacked
  having count(part) = cardinality(ids)
$$;

-- Each a boardwire.storage.v1.BulkEdit that has yet to reach some of the board's cards.
alter table board_tallies add column bulk_edits bytea[] not null default '{}';
