-- The queue as release 0.1.0 left it, written by its own server on PostgreSQL 15 and read with pg_dump --inserts.
-- Comments, psql commands and the rows that describe the machine are left out. Never edit this file.
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA secondlook;
CREATE TYPE secondlook.job_state AS ENUM (
    'created',
    'retry',
    'active',
    'completed',
    'cancelled',
    'failed'
);
CREATE FUNCTION secondlook.create_queue(queue_name text, options jsonb) RETURNS void
    LANGUAGE plpgsql
    AS $_$
    DECLARE
      tablename varchar := CASE WHEN options->>'partition' = 'true'
                            THEN 'j' || encode(sha224(queue_name::bytea), 'hex')
                            ELSE 'job_common'
                            END;
      queue_created_on timestamptz;
    BEGIN
      WITH q as (
        INSERT INTO secondlook.queue (
          name,
          policy,
          retry_limit,
          retry_delay,
          retry_backoff,
          retry_delay_max,
          expire_seconds,
          retention_seconds,
          deletion_seconds,
          warning_queued,
          dead_letter,
          partition,
          table_name,
          heartbeat_seconds,
          notify,
          created_on,
          updated_on
        )
        VALUES (
          queue_name,
          options->>'policy',
          COALESCE((options->>'retryLimit')::int, 2),
          COALESCE((options->>'retryDelay')::int, 0),
          COALESCE((options->>'retryBackoff')::bool, false),
          (options->>'retryDelayMax')::int,
          COALESCE((options->>'expireInSeconds')::int, 900),
          COALESCE((options->>'retentionSeconds')::int, 1209600),
          COALESCE((options->>'deleteAfterSeconds')::int, 604800),
          COALESCE((options->>'warningQueueSize')::int, 0),
          options->>'deadLetter',
          COALESCE((options->>'partition')::bool, false),
          tablename,
          (options->>'heartbeatSeconds')::int,
          COALESCE((options->>'notify')::bool, false),
          secondlook.job_now(),
          secondlook.job_now()
        )
        ON CONFLICT DO NOTHING
        RETURNING created_on
      )
      SELECT created_on into queue_created_on from q;
      IF queue_created_on IS NULL OR options->>'partition' IS DISTINCT FROM 'true' THEN
        RETURN;
      END IF;
      EXECUTE format('CREATE TABLE secondlook.%I (LIKE secondlook.job INCLUDING DEFAULTS)', tablename);
      EXECUTE secondlook.job_table_format($cmd$ALTER TABLE secondlook.job ADD PRIMARY KEY (name, id)$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$ALTER TABLE secondlook.job ADD CONSTRAINT q_fkey FOREIGN KEY (name) REFERENCES secondlook.queue (name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$ALTER TABLE secondlook.job ADD CONSTRAINT dlq_fkey FOREIGN KEY (dead_letter) REFERENCES secondlook.queue (name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$CREATE INDEX job_i11 ON secondlook.job (name, priority DESC, created_on, start_after) WHERE state < 'active' AND NOT blocked$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$CREATE UNIQUE INDEX job_i4 ON secondlook.job (name, singleton_on, COALESCE(singleton_key, '')) WHERE state <> 'cancelled' AND singleton_on IS NOT NULL$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$CREATE INDEX job_i7 ON secondlook.job (name, group_id) WHERE state = 'active' AND group_id IS NOT NULL$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$CREATE INDEX job_i9 ON secondlook.job (name, id) WHERE blocking AND state = 'completed'$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$CREATE INDEX job_i12 ON secondlook.job (source_root_id) WHERE source_root_id IS NOT NULL$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$CREATE UNIQUE INDEX job_i13 ON secondlook.job (name, singleton_key) WHERE state = 'created' AND upsert_by_key$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$CREATE INDEX job_i14 ON secondlook.job (name, state, blocked, start_after) WHERE state IN ('created', 'retry', 'active', 'failed')$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$CREATE INDEX job_i15 ON secondlook.job (name, created_on)$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$CREATE INDEX job_i16 ON secondlook.job (name, completed_on) WHERE completed_on IS NOT NULL$cmd$, tablename);
      EXECUTE secondlook.job_table_format($cmd$CREATE INDEX job_i17 ON secondlook.job (name, singleton_key, created_on) WHERE state < 'active' AND singleton_key IS NOT NULL$cmd$, tablename);
      IF options->>'policy' = 'short' THEN
        EXECUTE secondlook.job_table_format($cmd$CREATE UNIQUE INDEX job_i1 ON secondlook.job (name, COALESCE(singleton_key, '')) WHERE state = 'created' AND policy = 'short'$cmd$, tablename);
      ELSIF options->>'policy' = 'singleton' THEN
        EXECUTE secondlook.job_table_format($cmd$CREATE UNIQUE INDEX job_i2 ON secondlook.job (name, COALESCE(singleton_key, '')) WHERE state = 'active' AND policy = 'singleton'$cmd$, tablename);
      ELSIF options->>'policy' = 'stately' THEN
        EXECUTE secondlook.job_table_format($cmd$CREATE UNIQUE INDEX job_i3 ON secondlook.job (name, state, COALESCE(singleton_key, '')) WHERE state <= 'active' AND policy = 'stately'$cmd$, tablename);
      ELSIF options->>'policy' = 'exclusive' THEN
        EXECUTE secondlook.job_table_format($cmd$CREATE UNIQUE INDEX job_i6 ON secondlook.job (name, COALESCE(singleton_key, '')) WHERE state <= 'active' AND policy = 'exclusive'$cmd$, tablename);
      ELSIF options->>'policy' = 'key_strict_fifo' THEN
        EXECUTE secondlook.job_table_format($cmd$CREATE UNIQUE INDEX job_i8 ON secondlook.job (name, singleton_key) WHERE state IN ('active', 'retry', 'failed') AND policy = 'key_strict_fifo'$cmd$, tablename);
        EXECUTE secondlook.job_table_format($cmd$CREATE INDEX job_i10 ON secondlook.job (name, singleton_key, state DESC, created_on, id) INCLUDE (start_after) WHERE state < 'active' AND NOT blocked AND policy = 'key_strict_fifo'$cmd$, tablename);
        EXECUTE secondlook.job_table_format($cmd$ALTER TABLE secondlook.job ADD CONSTRAINT job_key_strict_fifo_singleton_key_check CHECK (NOT (policy = 'key_strict_fifo' AND singleton_key IS NULL))$cmd$, tablename);
      END IF;
      EXECUTE format('ALTER TABLE secondlook.%I ADD CONSTRAINT cjc CHECK (name=%L)', tablename, queue_name);
      EXECUTE format('ALTER TABLE secondlook.job ATTACH PARTITION secondlook.%I FOR VALUES IN (%L)', tablename, queue_name);
    END;
    $_$;
CREATE FUNCTION secondlook.delete_queue(queue_name text) RETURNS void
    LANGUAGE plpgsql
    AS $$
    DECLARE
      v_table varchar;
      v_partition bool;
    BEGIN
      
      SELECT table_name, partition
      FROM secondlook.queue
      WHERE name = queue_name
      INTO v_table, v_partition;
      IF v_partition THEN
        EXECUTE format('DROP TABLE IF EXISTS secondlook.%I', v_table);
      ELSE
        EXECUTE format('DELETE FROM secondlook.%I WHERE name = %L', v_table, queue_name);
      END IF;
    
      DELETE FROM secondlook.queue WHERE name = queue_name;
    END;
    $$;
CREATE FUNCTION secondlook.job_now() RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$
      SELECT pg_catalog.now();
    $$;
CREATE FUNCTION secondlook.job_table_format(command text, table_name text) RETURNS text
    LANGUAGE sql IMMUTABLE
    AS $_$
      SELECT format(
        regexp_replace(
          regexp_replace(command, '\.job\y', '.%1$I', 'g'),
          '\yjob_i(\d+)', '%1$s_i\1', 'g'
        ),
        table_name
      );
    $_$;
CREATE FUNCTION secondlook.job_table_run(command text, tbl_name text DEFAULT NULL::text, queue_name text DEFAULT NULL::text) RETURNS void
    LANGUAGE plpgsql
    AS $$
    DECLARE
      tbl RECORD;
    BEGIN
      IF queue_name IS NOT NULL THEN
        SELECT table_name INTO tbl_name FROM secondlook.queue WHERE name = queue_name;
      END IF;
      IF tbl_name IS NOT NULL THEN
        EXECUTE secondlook.job_table_format(command, tbl_name);
        RETURN;
      END IF;
      EXECUTE secondlook.job_table_format(command, 'job_common');
      FOR tbl IN SELECT table_name FROM secondlook.queue WHERE partition = true
      LOOP
        EXECUTE secondlook.job_table_format(command, tbl.table_name);
      END LOOP;
    END;
    $$;
CREATE FUNCTION secondlook.job_table_run_async(command_name text, version integer, command text, tbl_name text DEFAULT NULL::text, queue_name text DEFAULT NULL::text) RETURNS void
    LANGUAGE plpgsql
    AS $$
    BEGIN
      IF queue_name IS NOT NULL THEN
        SELECT table_name INTO tbl_name FROM secondlook.queue WHERE name = queue_name;
      END IF;
      IF tbl_name IS NOT NULL THEN
        INSERT INTO secondlook.bam (name, version, status, queue, table_name, command)
        VALUES (
          command_name,
          version,
          'pending',
          queue_name,
          tbl_name,
          secondlook.job_table_format(command, tbl_name)
        );
        RETURN;
      END IF;
      INSERT INTO secondlook.bam (name, version, status, queue, table_name, command)
      SELECT
        command_name,
        version,
        'pending',
        NULL,
        'job_common',
        secondlook.job_table_format(command, 'job_common')
      UNION ALL
      SELECT
        command_name,
        version,
        'pending',
        queue.name,
        queue.table_name,
        secondlook.job_table_format(command, queue.table_name)
      FROM secondlook.queue
      WHERE partition = true;
    END;
    $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE secondlook.bam (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    version integer NOT NULL,
    status text DEFAULT 'pending'::text NOT NULL,
    queue text,
    table_name text NOT NULL,
    command text NOT NULL,
    error text,
    created_on timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    started_on timestamp with time zone,
    completed_on timestamp with time zone
);
CREATE TABLE secondlook.instance (
    id uuid NOT NULL,
    name text,
    host text NOT NULL,
    pid integer NOT NULL,
    version text NOT NULL,
    node_version text NOT NULL,
    application_name text,
    heartbeat_seconds integer NOT NULL,
    supervise boolean NOT NULL,
    schedule boolean NOT NULL,
    migrate boolean NOT NULL,
    persist_queue_stats boolean NOT NULL,
    persist_warnings boolean NOT NULL,
    pool_max integer,
    pool_total integer,
    pool_idle integer,
    pool_waiting integer,
    workers jsonb DEFAULT '[]'::jsonb NOT NULL,
    metrics jsonb,
    config jsonb DEFAULT '{}'::jsonb NOT NULL,
    crash_restarts integer DEFAULT 0 NOT NULL,
    crash_restarts_since timestamp with time zone,
    started_on timestamp with time zone DEFAULT now() NOT NULL,
    heartbeat_on timestamp with time zone DEFAULT now() NOT NULL,
    stopped_on timestamp with time zone
);
CREATE TABLE secondlook.job (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    priority integer DEFAULT 0 NOT NULL,
    data jsonb,
    state secondlook.job_state DEFAULT 'created'::secondlook.job_state NOT NULL,
    retry_limit integer DEFAULT 2 NOT NULL,
    retry_count integer DEFAULT 0 NOT NULL,
    retry_delay integer DEFAULT 0 NOT NULL,
    retry_backoff boolean DEFAULT false NOT NULL,
    retry_delay_max integer,
    expire_seconds integer DEFAULT 900 NOT NULL,
    deletion_seconds integer DEFAULT 604800 NOT NULL,
    singleton_key text,
    singleton_on timestamp without time zone,
    group_id text,
    group_tier text,
    start_after timestamp with time zone DEFAULT now() NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    started_on timestamp with time zone,
    completed_on timestamp with time zone,
    keep_until timestamp with time zone DEFAULT (now() + '336:00:00'::interval) NOT NULL,
    output jsonb,
    dead_letter text,
    policy text,
    heartbeat_on timestamp with time zone,
    heartbeat_seconds integer,
    blocked boolean DEFAULT false NOT NULL,
    blocking boolean DEFAULT false NOT NULL,
    pending_dependencies integer DEFAULT 0 NOT NULL,
    source_name text,
    source_id uuid,
    source_created_on timestamp with time zone,
    source_retry_count integer,
    source_output jsonb,
    source_root_id uuid,
    trace_context jsonb,
    upsert_by_key boolean
)
PARTITION BY LIST (name);
CREATE TABLE secondlook.job_common (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    priority integer DEFAULT 0 NOT NULL,
    data jsonb,
    state secondlook.job_state DEFAULT 'created'::secondlook.job_state NOT NULL,
    retry_limit integer DEFAULT 2 NOT NULL,
    retry_count integer DEFAULT 0 NOT NULL,
    retry_delay integer DEFAULT 0 NOT NULL,
    retry_backoff boolean DEFAULT false NOT NULL,
    retry_delay_max integer,
    expire_seconds integer DEFAULT 900 NOT NULL,
    deletion_seconds integer DEFAULT 604800 NOT NULL,
    singleton_key text,
    singleton_on timestamp without time zone,
    group_id text,
    group_tier text,
    start_after timestamp with time zone DEFAULT now() NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    started_on timestamp with time zone,
    completed_on timestamp with time zone,
    keep_until timestamp with time zone DEFAULT (now() + '336:00:00'::interval) NOT NULL,
    output jsonb,
    dead_letter text,
    policy text,
    heartbeat_on timestamp with time zone,
    heartbeat_seconds integer,
    blocked boolean DEFAULT false NOT NULL,
    blocking boolean DEFAULT false NOT NULL,
    pending_dependencies integer DEFAULT 0 NOT NULL,
    source_name text,
    source_id uuid,
    source_created_on timestamp with time zone,
    source_retry_count integer,
    source_output jsonb,
    source_root_id uuid,
    trace_context jsonb,
    upsert_by_key boolean,
    CONSTRAINT job_key_strict_fifo_singleton_key_check CHECK ((NOT ((policy = 'key_strict_fifo'::text) AND (singleton_key IS NULL))))
);
CREATE TABLE secondlook.job_dependency (
    child_name text NOT NULL,
    child_id uuid NOT NULL,
    parent_name text NOT NULL,
    parent_id uuid NOT NULL
);
CREATE TABLE secondlook.queue (
    name text NOT NULL,
    policy text NOT NULL,
    retry_limit integer NOT NULL,
    retry_delay integer NOT NULL,
    retry_backoff boolean NOT NULL,
    retry_delay_max integer,
    expire_seconds integer NOT NULL,
    retention_seconds integer NOT NULL,
    deletion_seconds integer NOT NULL,
    dead_letter text,
    partition boolean NOT NULL,
    table_name text NOT NULL,
    deferred_count integer DEFAULT 0 NOT NULL,
    blocked_count integer DEFAULT 0 NOT NULL,
    queued_count integer DEFAULT 0 NOT NULL,
    ready_count integer DEFAULT 0 NOT NULL,
    warning_queued integer DEFAULT 0 NOT NULL,
    active_count integer DEFAULT 0 NOT NULL,
    failed_count integer DEFAULT 0 NOT NULL,
    total_count integer DEFAULT 0 NOT NULL,
    retained_count integer,
    retained_on timestamp with time zone,
    created_delta integer DEFAULT 0 NOT NULL,
    completed_delta integer DEFAULT 0 NOT NULL,
    failed_delta integer DEFAULT 0 NOT NULL,
    delta_on timestamp with time zone,
    delta_seconds integer,
    wait_bins integer[],
    run_bins integer[],
    ready_oldest_seconds integer,
    ready_history integer[] DEFAULT '{}'::integer[] NOT NULL,
    heartbeat_seconds integer,
    notify boolean DEFAULT false NOT NULL,
    paused_on timestamp with time zone,
    singletons_active text[],
    monitor_claim_on timestamp with time zone,
    monitor_on timestamp with time zone,
    maintain_on timestamp with time zone,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    updated_on timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT queue_check CHECK ((dead_letter IS DISTINCT FROM name))
);
CREATE TABLE secondlook.queue_stats (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    deferred_count integer DEFAULT 0 NOT NULL,
    queued_count integer DEFAULT 0 NOT NULL,
    ready_count integer DEFAULT 0 NOT NULL,
    active_count integer DEFAULT 0 NOT NULL,
    failed_count integer DEFAULT 0 NOT NULL,
    total_count integer DEFAULT 0 NOT NULL,
    created_delta integer,
    completed_delta integer,
    failed_delta integer,
    delta_seconds integer,
    delta_on timestamp with time zone,
    wait_bins integer[],
    run_bins integer[],
    ready_oldest_seconds integer,
    captured_on timestamp with time zone DEFAULT now() NOT NULL
)
PARTITION BY RANGE (captured_on);
CREATE TABLE secondlook.queue_stats_20261220 (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    deferred_count integer DEFAULT 0 NOT NULL,
    queued_count integer DEFAULT 0 NOT NULL,
    ready_count integer DEFAULT 0 NOT NULL,
    active_count integer DEFAULT 0 NOT NULL,
    failed_count integer DEFAULT 0 NOT NULL,
    total_count integer DEFAULT 0 NOT NULL,
    created_delta integer,
    completed_delta integer,
    failed_delta integer,
    delta_seconds integer,
    delta_on timestamp with time zone,
    wait_bins integer[],
    run_bins integer[],
    ready_oldest_seconds integer,
    captured_on timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE secondlook.queue_stats_20261221 (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    deferred_count integer DEFAULT 0 NOT NULL,
    queued_count integer DEFAULT 0 NOT NULL,
    ready_count integer DEFAULT 0 NOT NULL,
    active_count integer DEFAULT 0 NOT NULL,
    failed_count integer DEFAULT 0 NOT NULL,
    total_count integer DEFAULT 0 NOT NULL,
    created_delta integer,
    completed_delta integer,
    failed_delta integer,
    delta_seconds integer,
    delta_on timestamp with time zone,
    wait_bins integer[],
    run_bins integer[],
    ready_oldest_seconds integer,
    captured_on timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE secondlook.schedule (
    name text NOT NULL,
    key text DEFAULT ''::text NOT NULL,
    kind text DEFAULT 'cron'::text NOT NULL,
    cron text NOT NULL,
    timezone text DEFAULT 'UTC'::text,
    data jsonb,
    options jsonb,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    updated_on timestamp with time zone DEFAULT now() NOT NULL,
    last_job_id uuid,
    sent_on timestamp with time zone,
    CONSTRAINT schedule_kind_check CHECK ((kind = ANY (ARRAY['cron'::text, 'rrule'::text])))
);
CREATE TABLE secondlook.subscription (
    event text NOT NULL,
    name text NOT NULL,
    created_on timestamp with time zone DEFAULT now() NOT NULL,
    updated_on timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE secondlook.version (
    version integer NOT NULL,
    cron_on timestamp with time zone,
    bam_on timestamp with time zone,
    flow_on timestamp with time zone,
    reindex_on timestamp with time zone,
    monitor_backoff_on timestamp with time zone
);
CREATE TABLE secondlook.warning (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    type text NOT NULL,
    message text NOT NULL,
    data jsonb,
    created_on timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE ONLY secondlook.job ATTACH PARTITION secondlook.job_common DEFAULT;
ALTER TABLE ONLY secondlook.queue_stats ATTACH PARTITION secondlook.queue_stats_20261220 FOR VALUES FROM ('2026-12-20 00:00:00+00') TO ('2026-12-21 00:00:00+00');
ALTER TABLE ONLY secondlook.queue_stats ATTACH PARTITION secondlook.queue_stats_20261221 FOR VALUES FROM ('2026-12-21 00:00:00+00') TO ('2026-12-22 00:00:00+00');
INSERT INTO secondlook.job_common VALUES ('295b86ec-fe9c-23c6-55c7-2b18f062d1fc', 'reviews', -2, '{"full": false, "kind": "review", "pull": {"repo": "shop", "owner": "acme", "number": 4}, "pushed": true, "delivery": "second-push", "automatic": true, "repositoryId": 3000000001, "installationId": 3000000002}', 'created', 4, 0, 600, true, 900, 3600, 604800, '3000000001#4', NULL, '3000000002', NULL, '2026-12-20 00:29:45.513345+00', '2026-12-20 00:29:45.513345+00', NULL, NULL, '2027-12-20 00:29:45.513345+00', NULL, 'dead', 'singleton', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO secondlook.job_common VALUES ('5d347fd9-48b6-6308-f502-c3f65c8f7e12', 'triage', -1, '{"full": true, "kind": "command", "pull": {"repo": "shop", "owner": "acme", "number": 5}, "command": {"login": "maintainer", "commentId": 3000000006}, "delivery": "command", "automatic": false, "repositoryId": 3000000001, "installationId": 3000000002}', 'created', 30, 0, 600, true, 900, 900, 604800, '3000000001#5', NULL, '3000000002', NULL, '2026-12-20 00:29:45.534863+00', '2026-12-20 00:29:45.534863+00', NULL, NULL, '2027-12-20 00:29:45.534863+00', NULL, NULL, 'standard', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO secondlook.job_common VALUES ('92bb2683-4125-ccc7-c2f8-fe84a63473b4', 'reviews', -1, '{"kind": "notice", "pull": {"repo": "shop", "owner": "acme", "number": 2}, "reason": "GitHub answered GET /api/v3/repos/acme/shop/pulls/2 with 500 Server Error. Try again later.", "review": {"full": false, "kind": "review", "pull": {"repo": "shop", "owner": "acme", "number": 2}, "pushed": false, "delivery": "failed", "automatic": true, "repositoryId": 3000000001, "installationId": 3000000002}, "delivery": "failed", "failedAt": "2026-12-20T00:29:41.659Z", "repositoryId": 3000000001, "installationId": 3000000002}', 'retry', 30, 0, 600, true, 900, 900, 604800, '3000000001#2', NULL, '3000000002', NULL, '2026-12-20 00:44:43.490923+00', '2026-12-20 00:29:41.814337+00', '2026-12-20 00:29:41.85898+00', NULL, '2027-12-20 00:44:43.490923+00', '{"reason": "GitHub answered GET /api/v3/repos/acme/shop/issues/2/comments with 500 Server Error. Try again later.", "outcome": "failed"}', NULL, 'singleton', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO secondlook.job_common VALUES ('5d28a90f-4498-a814-61ef-baf6f628a19d', 'reviews', -1, '{"full": false, "kind": "review", "pull": {"repo": "shop", "owner": "acme", "number": 2}, "pushed": false, "delivery": "failed", "automatic": true, "repositoryId": 3000000001, "installationId": 3000000002}', 'failed', 0, 0, 600, true, 900, 3600, 604800, '3000000001#2', NULL, '3000000002', NULL, '2026-12-20 00:29:39.701486+00', '2026-12-20 00:29:39.701486+00', '2026-12-20 00:29:39.744356+00', '2026-12-20 00:29:41.659004+00', '2027-12-20 00:29:39.701486+00', '{"reason": "GitHub answered GET /api/v3/repos/acme/shop/pulls/2 with 500 Server Error. Try again later.", "outcome": "failed"}', 'dead', 'singleton', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO secondlook.job_common VALUES ('c211d5bb-de90-4c34-a76e-de3646ba3294', 'dead', -1, '{"full": false, "kind": "review", "pull": {"repo": "shop", "owner": "acme", "number": 2}, "pushed": false, "delivery": "failed", "automatic": true, "repositoryId": 3000000001, "installationId": 3000000002}', 'completed', 30, 0, 10, false, NULL, 900, 604800, '3000000001#2', NULL, '3000000002', NULL, '2026-12-20 00:29:41.659004+00', '2026-12-20 00:29:41.659004+00', '2026-12-20 00:29:41.763999+00', '2026-12-20 00:29:41.859092+00', '2027-01-03 00:29:41.659004+00', NULL, NULL, NULL, '2026-12-20 00:29:41.763999+00', 30, false, false, 0, 'reviews', '5d28a90f-4498-a814-61ef-baf6f628a19d', '2026-12-20 00:29:39.701486+00', 0, '{"reason": "GitHub answered GET /api/v3/repos/acme/shop/pulls/2 with 500 Server Error. Try again later.", "outcome": "failed"}', '5d28a90f-4498-a814-61ef-baf6f628a19d', NULL, NULL);
INSERT INTO secondlook.job_common VALUES ('05343e98-4530-2eb7-30fa-9d18ac7b28d5', 'reviews', -1, '{"full": false, "kind": "review", "pull": {"repo": "shop", "owner": "acme", "number": 1}, "pushed": false, "delivery": "finished", "automatic": true, "repositoryId": 3000000001, "installationId": 3000000002}', 'completed', 0, 0, 600, true, 900, 3600, 604800, '3000000001#1', NULL, '3000000002', NULL, '2026-12-20 00:29:33.771462+00', '2026-12-20 00:29:33.771462+00', '2026-12-20 00:29:33.848343+00', '2026-12-20 00:29:39.593628+00', '2027-12-20 00:29:33.771462+00', '{"posted": true, "outcome": "reviewed"}', 'dead', 'singleton', '2026-12-20 00:29:39.571444+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO secondlook.job_common VALUES ('ffa1b2bb-5073-5103-841b-7927fd0b1c84', 'reviews', -3, '{"full": false, "kind": "review", "pull": {"repo": "shop", "owner": "acme", "number": 6}, "pushed": false, "delivery": "opened-then-closed", "automatic": true, "repositoryId": 3000000001, "installationId": 3000000002}', 'created', 4, 0, 600, true, 900, 3600, 604800, '3000000001#6', NULL, '3000000002', NULL, '2026-12-20 00:29:45.566355+00', '2026-12-20 00:29:45.566355+00', NULL, NULL, '2027-12-20 00:29:45.566355+00', NULL, 'dead', 'singleton', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO secondlook.job_common VALUES ('c3eefb58-d7c4-2440-a9d4-abec51d62954', 'triage', -2, '{"kind": "close", "pull": {"repo": "shop", "owner": "acme", "number": 6}, "delivery": "closed", "repositoryId": 3000000001, "installationId": 3000000002}', 'created', 30, 0, 600, true, 900, 900, 604800, '3000000001#6', NULL, '3000000002', NULL, '2026-12-20 00:29:45.593525+00', '2026-12-20 00:29:45.593525+00', NULL, NULL, '2027-12-20 00:29:45.593525+00', NULL, NULL, 'standard', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO secondlook.job_common VALUES ('d512d96e-a31a-b0b9-bb9b-66da70c4d675', 'reviews', -1, '{"full": false, "kind": "review", "pull": {"repo": "shop", "owner": "acme", "number": 3}, "pushed": false, "delivery": "interrupted", "automatic": true, "repositoryId": 3000000001, "installationId": 3000000002}', 'active', 4, 0, 600, true, 900, 3600, 604800, '3000000001#3', NULL, '3000000002', NULL, '2026-12-20 00:29:44.409469+00', '2026-12-20 00:29:44.409469+00', '2026-12-20 00:29:44.426816+00', NULL, '2027-12-20 00:29:44.409469+00', NULL, 'dead', 'singleton', '2026-12-20 00:29:44.475027+00', 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO secondlook.job_common VALUES ('7f6ca7ad-bc09-8ad1-ae88-5d51afede843', 'reviews', -1, '{"full": false, "kind": "review", "pull": {"repo": "shop", "owner": "acme", "number": 4}, "pushed": true, "delivery": "first-push", "automatic": true, "repositoryId": 3000000001, "installationId": 3000000002}', 'created', 4, 0, 600, true, 900, 3600, 604800, '3000000001#4', NULL, '3000000002', NULL, '2026-12-20 00:29:45.486171+00', '2026-12-20 00:29:45.486171+00', NULL, NULL, '2027-12-20 00:29:45.486171+00', NULL, 'dead', 'singleton', NULL, 10, false, false, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO secondlook.queue VALUES ('dead', 'standard', 30, 10, false, NULL, 900, 1209600, 604800, NULL, false, 'job_common', 0, 0, 0, 0, 0, 0, 0, 1, 0, '2026-12-20 00:29:32.643934+00', 0, 0, 0, NULL, NULL, NULL, NULL, NULL, '{0,0,0,0,0,0,0,0}', 30, false, NULL, NULL, '2026-12-20 00:29:42.631128+00', '2026-12-20 00:29:42.643934+00', '2026-12-20 00:29:34.408573+00', '2026-12-20 00:29:33.249711+00', '2026-12-20 00:29:33.249711+00');
INSERT INTO secondlook.queue VALUES ('reviews', 'singleton', 2, 0, false, NULL, 900, 1209600, 604800, NULL, false, 'job_common', 0, 0, 0, 0, 0, 1, 1, 3, 0, '2026-12-20 00:29:32.643934+00', 0, 0, 0, NULL, NULL, NULL, NULL, NULL, '{0,0,0,0,0,0,0,0}', NULL, false, NULL, '{3000000001#2}', '2026-12-20 00:29:42.631128+00', '2026-12-20 00:29:42.643934+00', '2026-12-20 00:29:34.408573+00', '2026-12-20 00:29:33.339415+00', '2026-12-20 00:29:33.339415+00');
INSERT INTO secondlook.queue VALUES ('triage', 'standard', 2, 0, false, NULL, 900, 1209600, 604800, NULL, false, 'job_common', 0, 0, 0, 0, 0, 0, 0, 0, 0, '2026-12-20 00:29:32.643934+00', 0, 0, 0, NULL, NULL, NULL, NULL, NULL, '{0,0,0,0,0,0,0,0}', NULL, false, NULL, NULL, '2026-12-20 00:29:42.631128+00', '2026-12-20 00:29:42.643934+00', '2026-12-20 00:29:34.408573+00', '2026-12-20 00:29:33.283282+00', '2026-12-20 00:29:33.283282+00');
INSERT INTO secondlook.version VALUES (48, NULL, '2026-12-20 00:29:33.267152+00', '2026-12-20 00:29:43.090738+00', '2026-12-20 00:29:34.711096+00', NULL);
ALTER TABLE ONLY secondlook.bam
    ADD CONSTRAINT bam_pkey PRIMARY KEY (id);
ALTER TABLE ONLY secondlook.instance
    ADD CONSTRAINT instance_pkey PRIMARY KEY (id);
ALTER TABLE ONLY secondlook.job
    ADD CONSTRAINT job_pkey PRIMARY KEY (name, id);
ALTER TABLE ONLY secondlook.job_common
    ADD CONSTRAINT job_common_pkey PRIMARY KEY (name, id);
ALTER TABLE ONLY secondlook.job_dependency
    ADD CONSTRAINT job_dependency_pkey PRIMARY KEY (child_name, child_id, parent_name, parent_id);
ALTER TABLE ONLY secondlook.queue
    ADD CONSTRAINT queue_pkey PRIMARY KEY (name);
ALTER TABLE ONLY secondlook.queue_stats
    ADD CONSTRAINT queue_stats_pkey PRIMARY KEY (id, captured_on);
ALTER TABLE ONLY secondlook.queue_stats_20261220
    ADD CONSTRAINT queue_stats_20261220_pkey PRIMARY KEY (id, captured_on);
ALTER TABLE ONLY secondlook.queue_stats_20261221
    ADD CONSTRAINT queue_stats_20261221_pkey PRIMARY KEY (id, captured_on);
ALTER TABLE ONLY secondlook.schedule
    ADD CONSTRAINT schedule_pkey PRIMARY KEY (name, key);
ALTER TABLE ONLY secondlook.subscription
    ADD CONSTRAINT subscription_pkey PRIMARY KEY (event, name);
ALTER TABLE ONLY secondlook.version
    ADD CONSTRAINT version_pkey PRIMARY KEY (version);
ALTER TABLE ONLY secondlook.warning
    ADD CONSTRAINT warning_pkey PRIMARY KEY (id);
CREATE UNIQUE INDEX job_common_i1 ON secondlook.job_common USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'created'::secondlook.job_state) AND (policy = 'short'::text));
CREATE INDEX job_common_i10 ON secondlook.job_common USING btree (name, singleton_key, state DESC, created_on, id) INCLUDE (start_after) WHERE ((state < 'active'::secondlook.job_state) AND (NOT blocked) AND (policy = 'key_strict_fifo'::text));
CREATE INDEX job_common_i11 ON secondlook.job_common USING btree (name, priority DESC, created_on, start_after) WHERE ((state < 'active'::secondlook.job_state) AND (NOT blocked));
CREATE INDEX job_common_i12 ON secondlook.job_common USING btree (source_root_id) WHERE (source_root_id IS NOT NULL);
CREATE UNIQUE INDEX job_common_i13 ON secondlook.job_common USING btree (name, singleton_key) WHERE ((state = 'created'::secondlook.job_state) AND upsert_by_key);
CREATE INDEX job_common_i14 ON secondlook.job_common USING btree (name, state, blocked, start_after) WHERE (state = ANY (ARRAY['created'::secondlook.job_state, 'retry'::secondlook.job_state, 'active'::secondlook.job_state, 'failed'::secondlook.job_state]));
CREATE INDEX job_common_i15 ON secondlook.job_common USING btree (name, created_on);
CREATE INDEX job_common_i16 ON secondlook.job_common USING btree (name, completed_on) WHERE (completed_on IS NOT NULL);
CREATE INDEX job_common_i17 ON secondlook.job_common USING btree (name, singleton_key, created_on) WHERE ((state < 'active'::secondlook.job_state) AND (singleton_key IS NOT NULL));
CREATE UNIQUE INDEX job_common_i2 ON secondlook.job_common USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state = 'active'::secondlook.job_state) AND (policy = 'singleton'::text));
CREATE UNIQUE INDEX job_common_i3 ON secondlook.job_common USING btree (name, state, COALESCE(singleton_key, ''::text)) WHERE ((state <= 'active'::secondlook.job_state) AND (policy = 'stately'::text));
CREATE UNIQUE INDEX job_common_i4 ON secondlook.job_common USING btree (name, singleton_on, COALESCE(singleton_key, ''::text)) WHERE ((state <> 'cancelled'::secondlook.job_state) AND (singleton_on IS NOT NULL));
CREATE UNIQUE INDEX job_common_i6 ON secondlook.job_common USING btree (name, COALESCE(singleton_key, ''::text)) WHERE ((state <= 'active'::secondlook.job_state) AND (policy = 'exclusive'::text));
CREATE INDEX job_common_i7 ON secondlook.job_common USING btree (name, group_id) WHERE ((state = 'active'::secondlook.job_state) AND (group_id IS NOT NULL));
CREATE UNIQUE INDEX job_common_i8 ON secondlook.job_common USING btree (name, singleton_key) WHERE ((state = ANY (ARRAY['active'::secondlook.job_state, 'retry'::secondlook.job_state, 'failed'::secondlook.job_state])) AND (policy = 'key_strict_fifo'::text));
CREATE INDEX job_common_i9 ON secondlook.job_common USING btree (name, id) WHERE (blocking AND (state = 'completed'::secondlook.job_state));
CREATE INDEX job_dep_parent_idx ON secondlook.job_dependency USING btree (parent_name, parent_id);
CREATE INDEX queue_stats_i1 ON ONLY secondlook.queue_stats USING btree (name, captured_on DESC) INCLUDE (deferred_count, queued_count, ready_count, active_count, failed_count, total_count);
CREATE INDEX queue_stats_20261220_name_captured_on_deferred_count_queued_idx ON secondlook.queue_stats_20261220 USING btree (name, captured_on DESC) INCLUDE (deferred_count, queued_count, ready_count, active_count, failed_count, total_count);
CREATE INDEX queue_stats_20261221_name_captured_on_deferred_count_queued_idx ON secondlook.queue_stats_20261221 USING btree (name, captured_on DESC) INCLUDE (deferred_count, queued_count, ready_count, active_count, failed_count, total_count);
CREATE INDEX warning_i1 ON secondlook.warning USING btree (created_on DESC);
ALTER INDEX secondlook.job_pkey ATTACH PARTITION secondlook.job_common_pkey;
ALTER INDEX secondlook.queue_stats_i1 ATTACH PARTITION secondlook.queue_stats_20261220_name_captured_on_deferred_count_queued_idx;
ALTER INDEX secondlook.queue_stats_pkey ATTACH PARTITION secondlook.queue_stats_20261220_pkey;
ALTER INDEX secondlook.queue_stats_i1 ATTACH PARTITION secondlook.queue_stats_20261221_name_captured_on_deferred_count_queued_idx;
ALTER INDEX secondlook.queue_stats_pkey ATTACH PARTITION secondlook.queue_stats_20261221_pkey;
ALTER TABLE ONLY secondlook.job_common
    ADD CONSTRAINT dlq_fkey FOREIGN KEY (dead_letter) REFERENCES secondlook.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY secondlook.job_common
    ADD CONSTRAINT q_fkey FOREIGN KEY (name) REFERENCES secondlook.queue(name) ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY secondlook.queue
    ADD CONSTRAINT queue_dead_letter_fkey FOREIGN KEY (dead_letter) REFERENCES secondlook.queue(name);
ALTER TABLE ONLY secondlook.schedule
    ADD CONSTRAINT schedule_name_fkey FOREIGN KEY (name) REFERENCES secondlook.queue(name) ON DELETE CASCADE;
ALTER TABLE ONLY secondlook.subscription
    ADD CONSTRAINT subscription_name_fkey FOREIGN KEY (name) REFERENCES secondlook.queue(name) ON DELETE CASCADE;
