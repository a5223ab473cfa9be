create table workspaces (
  id uuid primary key references counters deferrable initially deferred,
  slug varchar(64) not null,
  name varchar(200) not null,
  registration smallint not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  delete_time timestamptz,
  -- The operator's workspace, which is meant wherever none is named.
  is_first boolean not null default false
);
create unique index one_first_workspace on workspaces (is_first) where is_first;
create unique index workspaces_by_slug on workspaces (slug) where delete_time is null;

create table members (
  workspace_id uuid not null,
  id uuid not null,
  kind smallint not null,
  name varchar(200) not null,
  handle varchar(64) not null,
  email varchar(254) not null,
  role smallint not null,
  deactivated boolean not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id)
);
create unique index members_by_handle on members (handle, workspace_id);
create unique index members_by_email on members (email, workspace_id) where email <> '';

create table memberships (
  workspace_id uuid not null,
  id uuid not null,
  scope_id uuid not null,
  member_id uuid not null,
  role smallint not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id),
  foreign key (workspace_id, member_id) references members deferrable initially deferred
);
create unique index memberships_by_scope on memberships (scope_id, member_id, workspace_id);
create index memberships_by_member on memberships (member_id);

create table tokens (
  workspace_id uuid not null,
  id uuid not null,
  member_id uuid not null,
  kind smallint not null,
  name varchar(200) not null,
  permissions smallint[] not null,
  board_ids uuid[] not null,
  expire_time timestamptz,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id),
  foreign key (workspace_id, member_id) references members deferrable initially deferred
);
create index tokens_by_member on tokens (member_id);

-- What changes as a token is used, which stays out of the log.
create table token_uses (
  workspace_id uuid not null,
  token_id uuid not null,
  last_use_time timestamptz,
  -- How many times a sign-in's refresh token has been traded, and when last.
  generation bigint not null default 0,
  refresh_time timestamptz,
  primary key (workspace_id, token_id),
  foreign key (workspace_id, token_id) references tokens on delete cascade
    deferrable initially deferred
);

create table invitations (
  workspace_id uuid not null,
  id uuid not null,
  email varchar(254) not null,
  role smallint not null,
  expire_time timestamptz not null,
  version bigint not null,
  create_time timestamptz not null,
  creator_id uuid,
  update_time timestamptz not null,
  updater_id uuid,
  primary key (workspace_id, id)
);

-- Hashes of members' passwords, API tokens and invitation codes.
create table secret_hashes (
  workspace_id uuid not null,
  owner_id uuid not null,
  hash varchar(200) not null,
  primary key (workspace_id, owner_id)
);
