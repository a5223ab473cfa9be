alter table members
  add column publish_topics varchar(255)[] not null default '{}',
  add column read_topics varchar(255)[] not null default '{}';

-- The row that every append of messages locks first. It is not the workspace's counter, so that
-- messages and changes never wait for each other.
create table message_logs (
  workspace_id uuid primary key references counters,
  head bigint not null default 0,
  -- A subscription cannot resume from before this position.
  expired_through bigint not null default 0,
  -- That of the newest message. Times never fall as positions rise, whatever the nodes' clocks say.
  time timestamptz not null default 'epoch',
  dead_count bigint not null default 0
) with (fillfactor = 20);

create table messages (
  workspace_id uuid not null,
  position bigint not null,
  id varchar(200) collate "C" not null,
  topic varchar(255) collate "C" not null,
  body bytea not null,
  way_in smallint not null,
  publisher_id uuid,
  replay_of bigint not null,
  time timestamptz not null,
  primary key (workspace_id, position)
);
create unique index messages_by_id on messages (id, topic, workspace_id);
-- No plan depends on these, and ANALYZE would sort samples of them again and again.
alter table messages
  alter id set statistics 0,
  alter topic set statistics 0,
  alter body set statistics 0,
  alter publisher_id set statistics 0,
  alter time set statistics 0;

create table dead_letters (
  workspace_id uuid not null,
  id uuid not null,
  number bigint not null,
  reason varchar(400) not null,
  content text not null,
  way_in smallint not null,
  publisher_id uuid,
  create_time timestamptz not null,
  primary key (workspace_id, number)
);
create index dead_letters_by_id on dead_letters (id);

-- How far members have read the messages and, under the nil id, how far each broker has them.
create table message_cursors (
  workspace_id uuid not null references counters,
  member_id uuid not null,
  name varchar(128) collate "C" not null,
  position bigint not null,
  failure varchar(400) not null default '',
  primary key (workspace_id, member_id, name)
) with (fillfactor = 50);

create table exports (
  workspace_id uuid not null,
  id varchar(128) collate "C" not null,
  owner_id uuid not null,
  entity_types varchar(64)[] not null,
  events varchar(64)[] not null,
  board_id uuid,
  paused boolean not null,
  nats bytea,
  redis bytea,
  webhook bytea,
  consumer bytea,
  start_revision bigint not null,
  epoch bigint not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id)
);

create table export_secrets (
  workspace_id uuid not null,
  id varchar(128) collate "C" not null,
  sealed text not null,
  primary key (workspace_id, id)
);

-- What changes as an export runs, which stays out of the log that it reads.
create table export_cursors (
  workspace_id uuid not null,
  id varchar(128) collate "C" not null,
  -- The export's, so that a sender which has missed a rewind cannot undo it.
  epoch bigint not null,
  revision bigint not null,
  -- The last event that was taken of the revision after that one, if any was.
  last_event_id varchar(36) not null default '',
  failures int not null default 0,
  failure varchar(400) not null default '',
  retry_time timestamptz,
  primary key (workspace_id, id),
  foreign key (workspace_id, id) references exports deferrable initially deferred
) with (fillfactor = 50);
