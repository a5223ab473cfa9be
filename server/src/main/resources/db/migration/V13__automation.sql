-- Earlier servers would write without running rules, so they must not run on this schema.

create table rules (
  workspace_id uuid not null,
  id uuid not null,
  board_id uuid,
  table_id uuid,
  name varchar(200) not null,
  trigger bytea not null,
  condition bytea,
  actions bytea[] not null,
  disabled boolean not null,
  position int not null,
  owner_id uuid not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id),
  foreign key (workspace_id, board_id) references boards
    on delete cascade deferrable initially deferred,
  foreign key (workspace_id, table_id) references user_tables
    on delete cascade deferrable initially deferred
);
create index rules_by_board on rules (board_id);
create index rules_by_table on rules (table_id);

create table timer_sets (
  workspace_id uuid not null,
  id uuid not null,
  set_id uuid not null,
  start_time timestamptz not null,
  armed_through int not null,
  last_number int not null,
  primary key (workspace_id, id),
  foreign key (workspace_id, id) references rules on delete cascade deferrable initially deferred
);

-- Those of a set that has ended are removed by its task, in steps.
create table rule_timers (
  workspace_id uuid not null,
  id uuid not null,
  set_id uuid not null,
  card_id uuid not null,
  due_time timestamptz not null,
  spread int not null,
  primary key (workspace_id, id)
);
create index rule_timers_by_time on rule_timers (set_id, due_time);

create table schedules (
  workspace_id uuid not null,
  id uuid not null,
  board_id uuid not null,
  card bytea not null,
  cron varchar(200) not null,
  after_done bytea,
  time_zone varchar(64) not null,
  skip_while_unfinished boolean not null,
  catch_up smallint not null,
  paused boolean not null,
  owner_id uuid not null,
  next_time timestamptz,
  last_card_id uuid,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id),
  foreign key (workspace_id, board_id) references boards
    on delete cascade deferrable initially deferred
);
create index schedules_by_board on schedules (board_id);

create table automation_failures (
  workspace_id uuid not null,
  id uuid not null,
  board_id uuid,
  table_id uuid,
  name text not null,
  owner_id uuid not null,
  failure_reason smallint not null,
  failure_message text not null,
  failure_time timestamptz not null,
  failure_subject_id uuid,
  failure_count int not null,
  told_time timestamptz,
  primary key (workspace_id, id),
  foreign key (workspace_id, board_id) references boards
    on delete cascade deferrable initially deferred,
  foreign key (workspace_id, table_id) references user_tables
    on delete cascade deferrable initially deferred
);
create index automation_failures_by_board on automation_failures (board_id);

create table follows (
  workspace_id uuid not null,
  id uuid not null,
  member_id uuid not null,
  board_id uuid,
  card_id uuid,
  start_revision bigint not null,
  create_time timestamptz not null,
  primary key (workspace_id, id),
  foreign key (workspace_id, board_id) references boards
    on delete cascade deferrable initially deferred,
  foreign key (workspace_id, card_id) references cards
    on delete cascade deferrable initially deferred
);
create index follows_by_member on follows (member_id);
create index follows_by_board on follows (board_id);
create index follows_by_card on follows (card_id);

create table follow_cursors (
  workspace_id uuid not null,
  id uuid not null,
  told_revision bigint not null,
  told_time timestamptz not null,
  telling_revision bigint not null,
  telling_time timestamptz,
  primary key (workspace_id, id),
  foreign key (workspace_id, id) references boards on delete cascade deferrable initially deferred
);

alter table board_tallies
  add column rules_stamp text not null default '',
  add column watched_card_ids uuid[] not null default '{}',
  add column has_followers boolean not null default false,
  add column awaits_digest boolean not null default false;
alter table gates add column disabled boolean not null default false;
alter table board_templates add column automation bytea;
alter table sessions add column about_card_ids uuid[] not null default '{}';
create index sessions_about_cards on sessions using gin (about_card_ids)
  where about_card_ids <> '{}';
