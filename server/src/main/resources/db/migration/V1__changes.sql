-- Conventions of the whole schema:
-- * Primary and foreign keys start with workspace_id, so that workspaces can be sharded.
-- * Other indexes start with a parent's id, which is unique everywhere. If they too started with
--   workspace_id, a table without statistics could get one of them for a look-up by id.
-- * Foreign keys are deferred, since a group of commands writes its tables in any order.
-- * A resource's columns are named after its proto fields: due.date is due_date.
-- * Values that can be long are text, and short ones varchar. Reads treat long values with care.

-- The row that every write locks first.
create table counters (
  workspace_id uuid primary key,
  revision bigint not null default 0,
  -- The last revision that changed what anyone may do.
  access_revision bigint not null default 0,
  -- The feed cannot resume from before this revision.
  expired_through bigint not null default 0
) with (fillfactor = 20);

create table changes (
  workspace_id uuid not null,
  revision bigint not null,
  -- The one board that the entry is about, or else the workspace.
  scope_id uuid not null,
  -- The things whose content is in the entry, so that a purge can find it.
  subject_ids uuid[] not null,
  time timestamptz not null,
  actor_id uuid,
  -- A boardwire.v1.Change.
  body bytea not null,
  primary key (workspace_id, revision)
);
create index changes_by_scope on changes (scope_id, revision);
-- A writer empties the pending list when it fills, so a short one keeps that pause short.
create index changes_by_subject on changes using gin (subject_ids)
  with (gin_pending_list_limit = 256);

-- Successful requests, kept so that a retry is answered and not applied.
create table requests (
  workspace_id uuid not null,
  actor_id uuid not null,
  request_id varchar(64) collate "C" not null,
  digest bytea not null,
  -- Where the request needed its permission, which a repeat needs again.
  scope_ids uuid[] not null,
  -- Null once what it described has been purged.
  response bytea,
  time timestamptz not null,
  primary key (workspace_id, actor_id, request_id)
);
create index requests_by_time on requests (time);

-- Timers and the outbox.
create table tasks (
  workspace_id uuid not null,
  kind varchar(64) not null,
  key varchar(200) not null,
  payload bytea not null,
  -- While a node holds the task, this is the end of its lease.
  due_time timestamptz not null,
  lease_id uuid,
  attempts int not null default 0,
  primary key (workspace_id, kind, key)
);
create index tasks_by_due_time on tasks (kind, due_time);

create table server_keys (
  id int generated always as identity primary key,
  material bytea not null,
  -- Whether the material is encrypted with the operator's secret.
  wrapped boolean not null,
  create_time timestamptz not null default now()
);
