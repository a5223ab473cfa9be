alter table trash_items
  alter column board_id drop not null,
  add column table_id uuid,
  add column grid_id varchar(64) collate "C" not null default '',
  add column owner_id uuid;
create index trash_items_by_table on trash_items (table_id, delete_time) where table_id is not null;
create index trash_items_by_kind on trash_items (workspace_id, kind) where kind in (13, 17);

-- Tables, records, fields and views in the trash, or being purged.
create table trashed_contents (
  workspace_id uuid not null,
  id uuid not null,
  kind smallint not null,
  scope_id uuid,
  purge_time timestamptz not null,
  record bytea,
  field bytea,
  view bytea,
  primary key (workspace_id, id)
);
create index trashed_contents_by_time on trashed_contents (workspace_id, purge_time);
create index trashed_contents_by_scope on trashed_contents (scope_id, kind);

-- The values that cards had for a custom field which is in the trash.
create table trashed_values (
  workspace_id uuid not null,
  item_id uuid not null,
  card_id uuid not null,
  value jsonb not null,
  primary key (workspace_id, item_id, card_id),
  foreign key (workspace_id, card_id) references cards on delete cascade deferrable initially deferred
);
create index trashed_values_by_card on trashed_values (card_id);

-- Scores are other expressions now, so the views that sort by one need their indexes anew.
insert into tasks (workspace_id, kind, key, payload, queue, due_time)
select workspace_id, 'table indexes', id::text, ''::bytea, '', now() from user_tables
on conflict do nothing;
