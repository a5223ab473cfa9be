-- The least that a board needs in SQL: cards in lanes, and a log of what happened to them.
create table bare_cards (
  workspace int,
  id int,
  lane int,
  rank bigint,
  title text,
  version int default 1,
  primary key (workspace, id)
);
create index on bare_cards (workspace, lane, rank);

create sequence bare_revisions;
create table bare_events (
  workspace int,
  revision bigint,
  board int,
  request uuid,
  body bytea,
  primary key (workspace, revision)
);
create index on bare_events (workspace, board, revision);
create unique index on bare_events (workspace, request);

create table bare_messages (
  position bigint generated always as identity primary key,
  workspace int,
  topic text,
  body bytea
);

insert into bare_cards (workspace, id, lane, rank, title)
select 1, number, number % 5, number * 1000000::bigint, 'Card ' || number
from generate_series(1, 10000) number;
