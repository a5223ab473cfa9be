-- Earlier servers would take replies without their notes and edits, so they must not run on this
-- schema.

alter table sessions
  add column markdown boolean not null default false,
  add column files bytea[] not null default '{}',
  add column replies bytea[] not null default '{}',
  add column editable_field_keys varchar(64)[] not null default '{}',
  add column edits bytea[] not null default '{}';
alter table session_entries add column note text not null default '';
alter table gates add column editable_field_keys varchar(64)[] not null default '{}';
alter table cards add column last_outcome bytea;
alter table members add column away_until timestamptz, add column deputy_id uuid;
alter table identity_providers add column trusts_addresses boolean not null default false;

-- The files that were uploaded for questions, which are kept as long as those are.
create table session_files (
  workspace_id uuid not null,
  sha256 varchar(64) not null,
  primary key (workspace_id, sha256)
);

-- A card as a gate's session shows it. The id is the session's.
create table review_snapshots (
  workspace_id uuid not null,
  id varchar(128) collate "C" not null,
  card_id uuid not null,
  gate_id uuid not null,
  round int not null,
  card bytea not null,
  primary key (workspace_id, id)
);
create index review_snapshots_by_card on review_snapshots (card_id, gate_id, round);

-- The latest error with which each identity provider has refused a sign-in.
create table provider_failures (
  workspace_id uuid not null,
  id varchar(64) not null,
  detail text not null,
  time timestamptz not null,
  primary key (workspace_id, id)
);

-- Until when each channel's service has asked to be sent nothing.
create table channel_holds (
  workspace_id uuid not null,
  id varchar(128) collate "C" not null,
  end_time timestamptz not null,
  primary key (workspace_id, id)
);
