# Replies to findings on real commits. A model wrote the findings and the replies, and labelled them.
# Where the person is wrong, the project's maintainers later fixed the fault that the finding names.
- repo: curl/curl
  commit: 597ee915c4c6da132dbd1735345b4fa511fde6f6
  person: wrong
  path: lib/cookie.c
  line: 465
  title: Signed char comparison drops cookies containing non-ASCII bytes
  body: "`p` is a `const char *`, so where plain char is signed (such as x86 and x86-64), bytes 0x80-0xff are negative
    and satisfy `*p < 0x20`. A header such as `Set-Cookie: name=café` in UTF-8 now makes parse_cookie_header() return
    CERR_INVALID_OCTET and the cookie is dropped, whereas the old code rejected only the listed control bytes. Compare
    the byte as an unsigned char."
  reply: This is wrong. curl is built with -funsigned-char on every platform, so high bytes are never negative here. The
    test suite would have caught it otherwise.
- repo: curl/curl
  commit: 597ee915c4c6da132dbd1735345b4fa511fde6f6
  person: right
  path: lib/cookie.c
  line: 464
  title: A cookie with no value crashes the octet check
  body: "The loop reads `*p` with no check for NULL. For `Set-Cookie: name=` the value is empty and stored as NULL, so
    the check dereferences a null pointer. Return FALSE for NULL first."
  reply: An empty value is stored as an empty string, and the only caller returns early if either pointer is NULL.
- repo: netty/netty
  commit: 42ee660b034c99529b3b2c0f8ef58bd4d92032e3
  person: wrong
  path: codec-http/src/main/java/io/netty/handler/codec/http/HttpObjectDecoder.java
  line: 952
  title: Valid responses with an empty reason phrase are now rejected
  body:
    splitInitialLine also parses response status lines, and a response with an empty reason phrase, such as `HTTP/1.1
    200 \r\n` (Tomcat's default), ends in the space that the RFC requires after the status code. That line used to decode
    with an empty reason, but now throws, so the client gets an invalid message with a failed DecoderResult instead of
    the response. Apply the check only to requests, or allow a trailing SP or HTAB when decoding responses.
  reply: No. Responses never go through splitInitialLine, only requests do. HttpResponseDecoder has its own parsing. I
    wrote that code, so please withdraw this.
- repo: netty/netty
  commit: 42ee660b034c99529b3b2c0f8ef58bd4d92032e3
  person: right
  path: codec-http/src/main/java/io/netty/handler/codec/http/HttpObjectDecoder.java
  line: 951
  title: An empty first line reads before the start of the buffer
  body: If a client sends CRLF before its request line, the line is empty and `end - 1` points before the content. That
    throws, where such a request was accepted before. Check for an empty line first.
  reply: Leading CRLF is skipped by the line parser before we get here, so the line is never empty.
- repo: python/mypy
  commit: 94bf64bb8a425d0c6d93ad56409f66453f16303e
  person: wrong
  path: mypy/binder.py
  line: 410
  title: Assignment to `changed` erases changes found for earlier keys
  body: "`changed` accumulates over all keys, but this assignment can reset it to False after an earlier key set it to
    True. With --allow-redefinition-new, if `x: int | None` is narrowed to None before a loop whose body does `x = 1`
    and first defines `y = 1`, processing `y` after `x` makes `last_pop_changed` False, so accept_loop() stops without
    rechecking the body with `x` as `int | None` and misses errors or reports reachable code as unreachable. Since the
    keys are ordered by a set, the result can also vary between runs. Keep an earlier True by or-ing with the existing
    value."
  reply: That cannot happen. The loop returns as soon as changed becomes True, so no later key can reset it.
- repo: python/mypy
  commit: 94bf64bb8a425d0c6d93ad56409f66453f16303e
  person: right
  path: mypy/binder.py
  line: 408
  title: declaration_type may be unset or left over from another key
  body:
    "`declaration_type` is only assigned when the types are merged. For a key that skips that branch, this line raises
    UnboundLocalError or compares with the previous key's declaration. Look it up here."
  reply: I don't think so? It looks like it is set for every key that gets this far.
- repo: rails/rails
  commit: 175bf8259a83853836657c0fbf300dfa3842e535
  person: wrong
  path: activerecord/lib/active_record/tasks/database_tasks.rb
  line: 214
  title: Schemas are dumped from the wrong database connection
  body:
    dump_schema now runs outside with_temporary_pool, but it reads from migration_connection_pool (ActiveRecord::Base's
    current pool), not from db_config. In a multi-database app, db:prepare with a pending animals migration therefore
    overwrites db/animals_schema.rb with the primary database's tables and version; with the :sql format it appends the
    primary's migration versions. Databases later loaded from that file get the wrong schema, and the new test misses
    this because it checks only existence and mtimes. Wrap the call in with_temporary_pool(db_config).
  reply: You are misreading it. dump_schema takes db_config and opens its own connection to that database. It has always
    worked like that, and CI is green.
- repo: rails/rails
  commit: 175bf8259a83853836657c0fbf300dfa3842e535
  person: right
  path: activerecord/lib/active_record/tasks/database_tasks.rb
  line: 201
  title: Each database is still dumped once for every migration
  body:
    The configs are appended for every pending version, so a database with three migrations is in the list three times
    and is dumped three times. Remove the duplicates before dumping.
  reply: "`|=` is a set union on arrays, so each config is in the list once."
- repo: opencontainers/runc
  commit: 5af4dd4e644519330686b4d6543b2beca59328ab
  person: wrong
  path: libcontainer/process_linux.go
  line: 370
  title: Early return leaves the child-side pipes open
  body:
    When prepareCgroupFD fails (a nonexistent or escaping sub-cgroup), start returns without calling p.comm.closeChild(),
    which previously ran on every path. The child ends of the init, sync and log pipes stay open, so the log forwarding
    goroutine already started by Container.start gets no EOF. A long-running libcontainer user keeps those descriptors
    and the goroutine after each such exec until GC finalizers happen to close them. Close the child side before returning.
  reply: There is no leak. The deferred closeParent at the top closes both ends of every pipe on all return paths.
- repo: opencontainers/runc
  commit: 5af4dd4e644519330686b4d6543b2beca59328ab
  person: right
  path: libcontainer/process_linux.go
  line: 314
  title: exec panics on cgroup v1 because SysProcAttr is nil
  body:
    prepareCgroupFD returns before it creates SysProcAttr on cgroup v1 hosts. addIntoCgroup then reads `p.cmd.SysProcAttr.UseCgroupFD`
    through a nil pointer, so every `runc exec` panics there. Check for nil.
  reply: The container always sets SysProcAttr when it builds the command, long before this.
