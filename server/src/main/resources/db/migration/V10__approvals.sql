-- Earlier servers would let approved content be edited, so they must not run on this schema.

alter table cards add column approvals bytea[] not null default '{}';
alter table gates add column free_field_keys varchar(64)[] not null default '{}';
alter table lanes add column free_field_keys varchar(64)[] not null default '{}';

-- Whether an attachment in the trash was its card's cover.
alter table attachments add column was_cover boolean not null default false;

create index sessions_by_gate on sessions (gate_id) where gate_id is not null and message <> '';

-- Files whose attachments were purged on one board, and are still in the history of another.
create table history_files (
  workspace_id uuid not null,
  board_id uuid not null,
  sha256 varchar(64) not null,
  primary key (workspace_id, sha256, board_id)
);

-- An address that was only claimed at registration keeps nobody else from having it.
drop index members_by_email;
create index members_by_email on members (email, workspace_id) where email <> '';
create unique index members_by_confirmed_email on members (email, workspace_id)
  where email <> '' and (email_verified or not self_registered);

-- The PostgreSQL timelines on which the database has been written. All rows but the first are failovers.
create table timelines (
  id int generated always as identity primary key,
  timeline bigint not null,
  start_time timestamptz not null
);

-- Pairs of positions. Those between the two of a pair were skipped after a failover.
alter table counters add column gaps bigint[] not null default '{}';
alter table message_logs add column gaps bigint[] not null default '{}';

-- What encrypts the server's keys in a backup. No backup holds this table.
create table backup_keys (
  id boolean primary key default true check (id),
  material bytea not null
);

-- Fails if a server that knows migrations up to this one must not write here. The name of a
-- migration that earlier servers can run on ends in "additive".
create function require_schema(newest_known int) returns void language plpgsql as $$
begin
  if exists (
    select from flyway_schema_history
    where success and version::int > newest_known and description not like '% additive'
  ) then
    raise exception 'The database has been migrated by a newer version of Boardwire'
      using errcode = '57B01';
  end if;
end $$;
