# Small changes written for this project by a model. `head` lists only the files that differ from `base`.
# A defect's `line` is in the head version. A case with no defects is a correct change.

- name: account-links
  language: "TypeScript"
  title: "Make password reset links expire"
  description: "Reset links stayed valid until they were used. They now last 30 minutes."
  base:
    src/store/token-store.ts: |
      interface Entry {
        value: string;
        expiresAt: number;
      }

      export class TokenStore {
        private readonly entries = new Map<string, Entry>();

        constructor(private readonly now: () => number = Date.now) {}

        put(key: string, value: string, ttl = Infinity): void {
          this.entries.set(key, { value, expiresAt: this.now() + ttl * 1000 });
        }

        take(key: string): string | undefined {
          const entry = this.entries.get(key);
          this.entries.delete(key);
          return entry && entry.expiresAt > this.now() ? entry.value : undefined;
        }
      }
    src/mail/mailer.ts: |
      export interface Mail {
        to: string;
        subject: string;
        text: string;
      }

      export interface Mailer {
        send(mail: Mail): Promise<void>;
      }
    src/account/user.ts: |
      export interface User {
        id: string;
        email: string;
      }
    src/account/password-reset.ts: |
      import type { Mailer } from "../mail/mailer";
      import type { TokenStore } from "../store/token-store";
      import type { User } from "./user";

      export class PasswordReset {
        constructor(
          private readonly tokens: TokenStore,
          private readonly mailer: Mailer,
          private readonly origin: string,
        ) {}

        async request(user: User): Promise<void> {
          const token = crypto.randomUUID();
          this.tokens.put(`reset:${token}`, user.id);
          await this.mailer.send({
            to: user.email,
            subject: "Reset your password",
            text: `Open ${this.origin}/reset/${token} to choose a new password.`,
          });
        }

        redeem(token: string): string | undefined {
          return this.tokens.take(`reset:${token}`);
        }
      }
  head:
    src/account/password-reset.ts: |
      import type { Mailer } from "../mail/mailer";
      import type { TokenStore } from "../store/token-store";
      import type { User } from "./user";

      const LINK_LIFETIME = 30 * 60 * 1000;

      export class PasswordReset {
        constructor(
          private readonly tokens: TokenStore,
          private readonly mailer: Mailer,
          private readonly origin: string,
        ) {}

        async request(user: User): Promise<void> {
          const token = crypto.randomUUID();
          this.tokens.put(`reset:${token}`, user.id, LINK_LIFETIME);
          await this.mailer.send({
            to: user.email,
            subject: "Reset your password",
            text: `Open ${this.origin}/reset/${token} to choose a new password. The link works for 30 minutes.`,
          });
        }

        redeem(token: string): string | undefined {
          return this.tokens.take(`reset:${token}`);
        }
      }
  defects:
    - path: src/account/password-reset.ts
      line: 16
      problem: "LINK_LIFETIME is in milliseconds but TokenStore.put takes seconds, so a reset link stays valid for about 21 days instead of 30 minutes."

- name: comment-list
  language: "JavaScript"
  title: "Simplify the comment view"
  description: "Drops a helper call from the comment view and shows when each comment was posted."
  base:
    package.json: |
      {
        "name": "guestbook",
        "private": true,
        "type": "module"
      }
    src/html.js: |
      const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

      class Markup {
        constructor(source) {
          this.source = source;
        }

        toString() {
          return this.source;
        }
      }

      export function escape(value) {
        return new Markup(String(value).replace(/[&<>"']/g, (character) => ENTITIES[character]));
      }

      export function html(strings, ...values) {
        return new Markup(strings.reduce((out, text, index) => out + render(values[index - 1]) + text));
      }

      function render(value) {
        if (Array.isArray(value)) return value.map(render).join("");
        return String(value instanceof Markup ? value : escape(value));
      }
    src/comments.js: |
      const comments = [];

      export function addComment(author, body) {
        comments.push({ author, body, postedAt: new Date() });
      }

      export function latestComments(count = 20) {
        return comments.slice(-count).reverse();
      }
    src/views/comment.js: |
      import { escape, html } from "../html.js";

      export function commentView(comment) {
        return html`<li>
          <strong>${escape(comment.author)}</strong>
          <p>${escape(comment.body)}</p>
        </li>`;
      }
    src/views/page.js: |
      import { latestComments } from "../comments.js";
      import { html } from "../html.js";
      import { commentView } from "./comment.js";

      export function page() {
        return String(html`<h1>Guestbook</h1><ul>${latestComments().map(commentView)}</ul>`);
      }
  head:
    src/views/comment.js: |
      import { html } from "../html.js";

      export function commentView(comment) {
        const posted = comment.postedAt.toISOString();
        return html`<li>
          <strong>${comment.author}</strong>
          <time datetime="${posted}">${posted.slice(0, 10)}</time>
          <p>${comment.body}</p>
        </li>`;
      }
  defects: []

- name: invoice-reminders
  language: "Python"
  title: "Stream overdue invoices from the database"
  description: "Large accounts have tens of thousands of overdue invoices, and the export held them all in memory."
  base:
    billing/models.py: |
      from dataclasses import dataclass


      @dataclass(frozen=True)
      class Invoice:
          number: str
          email: str
          cents: int
          due: str
    billing/invoices.py: |
      from .models import Invoice


      def overdue_invoices(db, today):
          """Unpaid invoices that were due before today, oldest first."""
          rows = db.execute(
              "SELECT number, email, cents, due FROM invoices WHERE paid = 0 AND due < ? ORDER BY due",
              (today.isoformat(),),
          )
          return [Invoice(*row) for row in rows.fetchall()]


      def mark_paid(db, number):
          with db:
              db.execute("UPDATE invoices SET paid = 1 WHERE number = ?", (number,))
    billing/export.py: |
      import csv

      from .invoices import overdue_invoices


      def export_overdue(db, today, out):
          writer = csv.writer(out)
          writer.writerow(["number", "cents", "due"])
          invoices = overdue_invoices(db, today)
          writer.writerows([(i.number, i.cents, i.due) for i in invoices])
    billing/reminders.py: |
      import logging

      from .invoices import overdue_invoices

      log = logging.getLogger(__name__)


      def send_reminders(db, today, mailer):
          invoices = overdue_invoices(db, today)
          log.info("outstanding: %d cents", sum(invoice.cents for invoice in invoices))
          for invoice in invoices:
              mailer.send(invoice.email, f"Invoice {invoice.number} was due on {invoice.due}.")
  head:
    billing/invoices.py: |
      from .models import Invoice


      def overdue_invoices(db, today):
          """Unpaid invoices that were due before today, oldest first."""
          rows = db.execute(
              "SELECT number, email, cents, due FROM invoices WHERE paid = 0 AND due < ? ORDER BY due",
              (today.isoformat(),),
          )
          for row in rows:
              yield Invoice(*row)


      def mark_paid(db, number):
          with db:
              db.execute("UPDATE invoices SET paid = 1 WHERE number = ?", (number,))
    billing/export.py: |
      import csv

      from .invoices import overdue_invoices


      def export_overdue(db, today, out):
          writer = csv.writer(out)
          writer.writerow(["number", "cents", "due"])
          invoices = overdue_invoices(db, today)
          writer.writerows((i.number, i.cents, i.due) for i in invoices)
  defects:
    - path: billing/invoices.py
      line: 11
      problem: "overdue_invoices is now a generator, and send_reminders in billing/reminders.py uses it up to compute a total before its loop, so no reminder is sent."

- name: stock-reservations
  language: "Go"
  title: "Warn when a reservation leaves an item low on stock"
  description: "Purchasing wants a log line as soon as an item reaches its reorder level."
  base:
    go.mod: |
      module example.com/warehouse

      go 1.22
    stock/store.go: |
      // Package stock tracks what is on the shelves.
      package stock

      import "sync"

      // Store is safe for concurrent use.
      type Store struct {
      	mu      sync.RWMutex
      	onHand  map[string]int
      	reorder map[string]int
      }

      func NewStore() *Store {
      	return &Store{onHand: map[string]int{}, reorder: map[string]int{}}
      }

      func (s *Store) Receive(sku string, quantity int) {
      	s.mu.Lock()
      	defer s.mu.Unlock()
      	s.onHand[sku] += quantity
      }
    stock/levels.go: |
      package stock

      func (s *Store) SetReorderLevel(sku string, level int) {
      	s.mu.Lock()
      	defer s.mu.Unlock()
      	s.reorder[sku] = level
      }

      func (s *Store) runningLow(sku string) bool {
      	s.mu.RLock()
      	defer s.mu.RUnlock()
      	return s.onHand[sku] <= s.reorder[sku]
      }

      // ToReorder returns the given items that have reached their reorder level.
      func (s *Store) ToReorder(skus []string) []string {
      	var low []string
      	for _, sku := range skus {
      		if s.runningLow(sku) {
      			low = append(low, sku)
      		}
      	}
      	return low
      }
    stock/reserve.go: |
      package stock

      import (
      	"errors"
      )

      var (
      	ErrQuantity   = errors.New("quantity must be positive")
      	ErrOutOfStock = errors.New("out of stock")
      )

      // Reserve takes items off the shelf for an order.
      func (s *Store) Reserve(sku string, quantity int) error {
      	if quantity <= 0 {
      		return ErrQuantity
      	}

      	s.mu.Lock()
      	defer s.mu.Unlock()

      	if s.onHand[sku] < quantity {
      		return ErrOutOfStock
      	}
      	s.onHand[sku] -= quantity
      	return nil
      }
  head:
    stock/reserve.go: |
      package stock

      import (
      	"errors"
      	"log/slog"
      )

      var (
      	ErrQuantity   = errors.New("quantity must be positive")
      	ErrOutOfStock = errors.New("out of stock")
      )

      // Reserve takes items off the shelf for an order.
      func (s *Store) Reserve(sku string, quantity int) error {
      	if quantity <= 0 {
      		return ErrQuantity
      	}

      	s.mu.Lock()
      	defer s.mu.Unlock()

      	if s.onHand[sku] < quantity {
      		return ErrOutOfStock
      	}
      	s.onHand[sku] -= quantity
      	if s.runningLow(sku) {
      		slog.Warn("low stock", "sku", sku, "left", s.onHand[sku])
      	}
      	return nil
      }
  defects:
    - path: stock/reserve.go
      line: 26
      problem: "Reserve holds the write lock when it calls runningLow, which takes the read lock of the same mutex, so every successful reservation deadlocks."

- name: wallet-refunds
  language: "Java"
  title: "Add partial refunds"
  description: "Support can now give back part of an order. The refunds of an order never add up to more than was paid."
  base:
    src/main/java/shop/ledger/Ledger.java: |
      package shop.ledger;

      import java.util.HashMap;
      import java.util.Map;

      /** Account balances in cents. An account may be overdrawn. */
      public final class Ledger {
          private final Map<String, Long> balances = new HashMap<>();

          public synchronized void transfer(String to, String from, long cents) {
              if (cents <= 0) {
                  throw new IllegalArgumentException("amount must be positive");
              }
              balances.merge(from, -cents, Long::sum);
              balances.merge(to, cents, Long::sum);
          }

          public synchronized long balance(String account) {
              return balances.getOrDefault(account, 0L);
          }
      }
    src/main/java/shop/orders/Order.java: |
      package shop.orders;

      public record Order(String id, String buyerAccount, String sellerAccount, long cents) {}
    src/main/java/shop/orders/Checkout.java: |
      package shop.orders;

      import shop.ledger.Ledger;

      public final class Checkout {
          private final Ledger ledger;

          public Checkout(Ledger ledger) {
              this.ledger = ledger;
          }

          public void pay(Order order) {
              ledger.transfer(order.sellerAccount(), order.buyerAccount(), order.cents());
          }
      }
    src/main/java/shop/support/SupportDesk.java: |
      package shop.support;

      import java.util.HashMap;
      import java.util.Map;
      import shop.ledger.Ledger;
      import shop.orders.Order;

      /** What support staff can do with an order that has been paid. */
      public final class SupportDesk {
          private final Ledger ledger;
          private final Map<String, String> notes = new HashMap<>();

          public SupportDesk(Ledger ledger) {
              this.ledger = ledger;
          }

          public long buyerBalance(Order order) {
              return ledger.balance(order.buyerAccount());
          }

          public synchronized void annotate(Order order, String note) {
              notes.put(order.id(), note);
          }

          public synchronized String note(Order order) {
              return notes.getOrDefault(order.id(), "");
          }
      }
  head:
    src/main/java/shop/support/SupportDesk.java: |
      package shop.support;

      import java.util.HashMap;
      import java.util.Map;
      import shop.ledger.Ledger;
      import shop.orders.Order;

      /** What support staff can do with an order that has been paid. */
      public final class SupportDesk {
          private final Ledger ledger;
          private final Map<String, String> notes = new HashMap<>();
          private final Map<String, Long> refunded = new HashMap<>();

          public SupportDesk(Ledger ledger) {
              this.ledger = ledger;
          }

          public long buyerBalance(Order order) {
              return ledger.balance(order.buyerAccount());
          }

          public synchronized void refund(Order order, long cents) {
              long soFar = refunded.getOrDefault(order.id(), 0L);
              if (cents <= 0 || cents > order.cents() - soFar) {
                  throw new IllegalArgumentException("cannot refund " + cents + " cents of order " + order.id());
              }
              ledger.transfer(order.sellerAccount(), order.buyerAccount(), cents);
              refunded.put(order.id(), soFar + cents);
          }

          public synchronized void annotate(Order order, String note) {
              notes.put(order.id(), note);
          }

          public synchronized String note(Order order) {
              return notes.getOrDefault(order.id(), "");
          }
      }
  defects:
    - path: src/main/java/shop/support/SupportDesk.java
      line: 27
      problem: "Ledger.transfer takes the receiving account first, so a refund moves money from the buyer to the seller and charges the buyer again."

- name: latency-summary
  language: "Rust"
  title: "Return a plain summary from summarize"
  description: "Callers no longer have to unpack an Option. The summary also gains the fastest sample."
  base:
    Cargo.toml: |
      [package]
      name = "latency"
      version = "0.1.0"
      edition = "2021"
      publish = false
    src/main.rs: |
      mod samples;
      mod summary;

      use samples::Samples;
      use std::process::ExitCode;

      fn main() -> ExitCode {
          let samples = match Samples::parse(std::env::args().skip(1)) {
              Ok(samples) => samples,
              Err(message) => {
                  eprintln!("latency: {message}");
                  return ExitCode::FAILURE;
              }
          };
          if let Some(summary) = summary::summarize(&samples) {
              println!("mean {} ms, max {} ms", summary.mean, summary.max);
          }
          ExitCode::SUCCESS
      }
    src/samples.rs: |
      pub struct Samples(Vec<u32>);

      impl Samples {
          pub fn parse(words: impl Iterator<Item = String>) -> Result<Self, String> {
              let mut values = words
                  .map(|word| word.parse().map_err(|_| format!("not a duration: {word}")))
                  .collect::<Result<Vec<u32>, _>>()?;
              if values.is_empty() {
                  return Err("give at least one duration".into());
              }
              values.sort_unstable();
              Ok(Self(values))
          }

          pub fn values(&self) -> &[u32] {
              &self.0
          }
      }
    src/summary.rs: |
      use crate::samples::Samples;

      pub struct Summary {
          pub mean: u64,
          pub max: u32,
      }

      pub fn summarize(samples: &Samples) -> Option<Summary> {
          let values = samples.values();
          if values.is_empty() {
              return None;
          }
          let total: u64 = values.iter().copied().map(u64::from).sum();
          Some(Summary {
              mean: total / values.len() as u64,
              max: *values.iter().max()?,
          })
      }
  head:
    src/summary.rs: |
      use crate::samples::Samples;

      pub struct Summary {
          pub min: u32,
          pub mean: u64,
          pub max: u32,
      }

      pub fn summarize(samples: &Samples) -> Summary {
          let values = samples.values();
          let total: u64 = values.iter().copied().map(u64::from).sum();
          Summary {
              min: values[0],
              mean: total / values.len() as u64,
              max: values[values.len() - 1],
          }
      }
    src/main.rs: |
      mod samples;
      mod summary;

      use samples::Samples;
      use std::process::ExitCode;

      fn main() -> ExitCode {
          let samples = match Samples::parse(std::env::args().skip(1)) {
              Ok(samples) => samples,
              Err(message) => {
                  eprintln!("latency: {message}");
                  return ExitCode::FAILURE;
              }
          };
          let summary = summary::summarize(&samples);
          println!(
              "min {} ms, mean {} ms, max {} ms",
              summary.min, summary.mean, summary.max
          );
          ExitCode::SUCCESS
      }
  defects: []

- name: spool-directory
  language: "C"
  title: "Read the spool directory from the settings"
  description: "The spool directory was fixed at build time. The spool_dir setting now overrides it."
  base:
    src/settings.h: |
      #ifndef SETTINGS_H
      #define SETTINGS_H

      int settings_set(const char *key, const char *value);
      char *settings_get(const char *key);

      #endif
    src/settings.c: |
      #include "settings.h"

      #include <stdio.h>
      #include <string.h>

      #define MAX_SETTINGS 32

      static struct {
          char key[32];
          char value[256];
      } table[MAX_SETTINGS];
      static size_t count;

      int settings_set(const char *key, const char *value)
      {
          if (strlen(key) >= sizeof table[0].key || strlen(value) >= sizeof table[0].value)
              return -1;

          char *slot = settings_get(key);
          if (!slot) {
              if (count == MAX_SETTINGS)
                  return -1;
              strcpy(table[count].key, key);
              slot = table[count++].value;
          }
          strcpy(slot, value);
          return 0;
      }

      char *settings_get(const char *key)
      {
          for (size_t i = 0; i < count; i++) {
              if (strcmp(table[i].key, key) == 0)
                  return table[i].value;
          }
          return NULL;
      }
    src/spool.h: |
      #ifndef SPOOL_H
      #define SPOOL_H

      #include <stddef.h>

      /* Writes the path of a job's file to out. Returns 0, or -1 if it does not fit. */
      int spool_path(char *out, size_t size, unsigned job);

      #endif
    src/spool.c: |
      #include "spool.h"

      #include <stdio.h>

      #define DEFAULT_SPOOL_DIR "/var/spool/printq"

      int spool_path(char *out, size_t size, unsigned job)
      {
          int length = snprintf(out, size, "%s/%08u.job", DEFAULT_SPOOL_DIR, job);

          return length < 0 || (size_t)length >= size ? -1 : 0;
      }
  head:
    src/spool.c: |
      #include "spool.h"

      #include <stdio.h>
      #include <stdlib.h>

      #include "settings.h"

      #define DEFAULT_SPOOL_DIR "/var/spool/printq"

      int spool_path(char *out, size_t size, unsigned job)
      {
          char *dir = settings_get("spool_dir");
          int length = snprintf(out, size, "%s/%08u.job", dir && *dir ? dir : DEFAULT_SPOOL_DIR, job);

          free(dir);
          return length < 0 || (size_t)length >= size ? -1 : 0;
      }
  defects:
    - path: src/spool.c
      line: 15
      problem: "settings_get returns a pointer into a static table, so freeing it is an invalid free that crashes whenever spool_dir is set."

- name: report-export
  language: "C#"
  title: "Tidy up the CSV exporter"
  description: "Removes clutter from CsvExporter.Export and adds a total row."
  base:
    src/Reports/Sale.cs: |
      namespace Reports
      {
          public sealed class Sale
          {
              public Sale(int productId, decimal amount)
              {
                  ProductId = productId;
                  Amount = amount;
              }

              public int ProductId { get; }
              public decimal Amount { get; }
          }
      }
    src/Reports/SalesBook.cs: |
      using System.Collections.Generic;

      namespace Reports
      {
          public sealed class SalesBook
          {
              private readonly List<Sale> sales = new List<Sale>();

              public object SyncRoot { get; } = new object();

              public void Record(int productId, decimal amount)
              {
                  lock (SyncRoot)
                  {
                      sales.Add(new Sale(productId, amount));
                  }
              }

              public IReadOnlyList<Sale> Sales()
              {
                  lock (SyncRoot)
                  {
                      return sales.ToArray();
                  }
              }
          }
      }
    src/Reports/CsvExporter.cs: |
      using System.IO;
      using static System.FormattableString;

      namespace Reports
      {
          public static class CsvExporter
          {
              public static void Export(SalesBook book, TextWriter writer)
              {
                  writer.WriteLine("product,amount");
                  lock (book.SyncRoot)
                  {
                      var sales = book.Sales();
                      if (sales == null)
                      {
                          return;
                      }
                      foreach (var sale in sales)
                      {
                          writer.WriteLine(Invariant($"{sale.ProductId},{sale.Amount}"));
                      }
                  }
              }
          }
      }
  head:
    src/Reports/CsvExporter.cs: |
      using System.IO;
      using System.Linq;
      using static System.FormattableString;

      namespace Reports
      {
          public static class CsvExporter
          {
              public static void Export(SalesBook book, TextWriter writer)
              {
                  writer.WriteLine("product,amount");
                  var sales = book.Sales();
                  foreach (var sale in sales)
                  {
                      writer.WriteLine(Invariant($"{sale.ProductId},{sale.Amount}"));
                  }
                  writer.WriteLine(Invariant($"total,{sales.Sum(sale => sale.Amount)}"));
              }
          }
      }
  defects: []

- name: subscription-states
  language: "Ruby"
  title: "Rename suspend! to pause!"
  description: 'The product has called this state "paused" since the redesign. The code now uses the same word.'
  base:
    lib/subscription.rb: |
      class Subscription
        attr_reader :id, :state

        def initialize(id)
          @id = id
          @state = :active
        end

        def suspend!
          @state = :paused if state == :active
        end

        def resume!
          @state = :active if state == :paused
        end

        def cancel!
          @state = :cancelled
        end
      end
    lib/account_actions.rb: |
      class AccountActions
        def initialize(subscriptions)
          @subscriptions = subscriptions
        end

        def take_a_break(id)
          @subscriptions.fetch(id).suspend!
        end

        def come_back(id)
          @subscriptions.fetch(id).resume!
        end
      end
    lib/payment_events.rb: |
      class PaymentEvents
        TRANSITIONS = {
          "payment.failed" => :suspend!,
          "payment.recovered" => :resume!,
          "mandate.revoked" => :cancel!
        }.freeze

        def initialize(subscriptions)
          @subscriptions = subscriptions
        end

        def handle(event)
          transition = TRANSITIONS[event.fetch("type")]
          return unless transition

          @subscriptions.fetch(event.fetch("subscription")).public_send(transition)
        end
      end
    test/subscription_test.rb: |
      require "minitest/autorun"
      require_relative "../lib/subscription"

      class SubscriptionTest < Minitest::Test
        def test_can_be_paused_and_resumed
          subscription = Subscription.new(1)
          subscription.suspend!
          assert_equal :paused, subscription.state
          subscription.resume!
          assert_equal :active, subscription.state
        end
      end
  head:
    lib/subscription.rb: |
      class Subscription
        attr_reader :id, :state

        def initialize(id)
          @id = id
          @state = :active
        end

        def pause!
          @state = :paused if state == :active
        end

        def resume!
          @state = :active if state == :paused
        end

        def cancel!
          @state = :cancelled
        end
      end
    lib/account_actions.rb: |
      class AccountActions
        def initialize(subscriptions)
          @subscriptions = subscriptions
        end

        def take_a_break(id)
          @subscriptions.fetch(id).pause!
        end

        def come_back(id)
          @subscriptions.fetch(id).resume!
        end
      end
    test/subscription_test.rb: |
      require "minitest/autorun"
      require_relative "../lib/subscription"

      class SubscriptionTest < Minitest::Test
        def test_can_be_paused_and_resumed
          subscription = Subscription.new(1)
          subscription.pause!
          assert_equal :paused, subscription.state
          subscription.resume!
          assert_equal :active, subscription.state
        end
      end
  defects:
    - path: lib/subscription.rb
      line: 9
      problem: "PaymentEvents in lib/payment_events.rb still sends suspend!, which no longer exists, so a payment.failed event raises NoMethodError and the subscription stays active."

- name: api-keys
  language: "PHP"
  title: "Say why an API key was refused"
  description: "Clients could not tell an unknown key from an expired one. The status endpoint now reports which it is."
  base:
    src/Auth/KeyChecker.php: |
      <?php

      namespace App\Auth;

      final class KeyChecker
      {
          /** @param array<string, int> $expiries expiry times by key hash */
          public function __construct(private array $expiries)
          {
          }

          public function check(string $key): bool
          {
              $expiry = $this->expiries[hash('sha256', $key)] ?? null;

              return $expiry !== null && $expiry > time();
          }
      }
    src/Http/Response.php: |
      <?php

      namespace App\Http;

      final class Response
      {
          public function __construct(public readonly int $status, public readonly array $body)
          {
          }
      }
    src/Http/StatusController.php: |
      <?php

      namespace App\Http;

      use App\Auth\KeyChecker;

      final class StatusController
      {
          public function __construct(private KeyChecker $keys)
          {
          }

          public function show(string $key): Response
          {
              if (!$this->keys->check($key)) {
                  return new Response(401, ['error' => 'refused']);
              }

              return new Response(200, ['status' => 'ok']);
          }
      }
    src/Http/CustomerController.php: |
      <?php

      namespace App\Http;

      use App\Auth\KeyChecker;

      final class CustomerController
      {
          public function __construct(private KeyChecker $keys, private array $customers)
          {
          }

          public function index(string $key): Response
          {
              if (!$this->keys->check($key)) {
                  return new Response(401, ['error' => 'refused']);
              }

              return new Response(200, ['customers' => $this->customers]);
          }
      }
  head:
    src/Auth/KeyChecker.php: |
      <?php

      namespace App\Auth;

      final class KeyChecker
      {
          public const VALID = 'valid';
          public const EXPIRED = 'expired';
          public const UNKNOWN = 'unknown';

          /** @param array<string, int> $expiries expiry times by key hash */
          public function __construct(private array $expiries)
          {
          }

          public function check(string $key): string
          {
              $expiry = $this->expiries[hash('sha256', $key)] ?? null;
              if ($expiry === null) {
                  return self::UNKNOWN;
              }

              return $expiry > time() ? self::VALID : self::EXPIRED;
          }
      }
    src/Http/StatusController.php: |
      <?php

      namespace App\Http;

      use App\Auth\KeyChecker;

      final class StatusController
      {
          public function __construct(private KeyChecker $keys)
          {
          }

          public function show(string $key): Response
          {
              $result = $this->keys->check($key);
              if ($result !== KeyChecker::VALID) {
                  return new Response(401, ['error' => 'refused', 'reason' => $result]);
              }

              return new Response(200, ['status' => 'ok']);
          }
      }
  defects:
    - path: src/Auth/KeyChecker.php
      line: 16
      problem: "check now always returns a non-empty string, and CustomerController still tests it for truth, so any key, unknown or expired, gets the customer list."
