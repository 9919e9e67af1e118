package proxfit.internal.model.sql;

import java.util.Optional;
import java.util.function.BinaryOperator;

/** PostgreSQL 12 and later, which write a double's text with all its digits. */
final class PostgresDialect extends Dialect {
  PostgresDialect() {
    // Without it, the planner would copy each expression into all its uses.
    phrases.put(Phrase.AFTER_STAGE, " OFFSET 0");
    phrases.put(Phrase.TYPE_OF, "CAST(PG_TYPEOF(%s) AS VARCHAR)");
    phrases.put(Phrase.HEX, "ENCODE(CONVERT_TO(%s, 'UTF8'), 'hex')");
    phrases.put(Phrase.FROM_HEX, "CAST(CAST('x' || LPAD(%s, 16, '0') AS BIT(64)) AS BIGINT)");
    phrases.put(Phrase.XOR, "(%s # %s)");
  }

  /** This form means the same under any standard_conforming_strings. */
  @Override
  Sql literal(String text) {
    return text.contains("\\")
        ? Sql.of("E%s", super.literal(text.replace("\\", "\\\\")))
        : super.literal(text);
  }

  @Override
  Optional<String> leavingOut() {
    return Optional.empty();
  }

  @Override
  Sql isNumeric(Sql cell) {
    return Sql.of(
        "PG_TYPEOF(%s) = ANY(CAST('{float8,float4,numeric,int8,int4,int2}' AS REGTYPE[]))", cell);
  }

  /** That spares a stage, which is a join here. */
  @Override
  Optional<Sql> finiteOnce(Sql number) {
    return Optional.of(
        Sql.of("NULLIF(NULLIF(NULLIF(%s, 'NaN'), 'Infinity'), '-Infinity')", number));
  }

  /** A cast would follow the session's DateStyle. */
  @Override
  Sql isoText(Sql cell) {
    return Sql.of("(TO_JSON(%s) #>> '{}')", cell);
  }

  @Override
  Sql matches(Sql text, String pattern) {
    return Sql.of("(%s ~ %s)", text, literal(pattern));
  }

  @Override
  Sql firstGroup(Sql text, String pattern) {
    return Sql.of("SUBSTRING(%s FROM %s)", text, literal(pattern));
  }

  /** A boolean has no cast to a double, so all go through their text. */
  @Override
  Sql ofNumericType(Sql cell) {
    return Sql.of(
        "CASE WHEN PG_TYPEOF(%1$s) = CAST('float4' AS REGTYPE) THEN CAST(%2$s AS REAL) ELSE"
            + " CAST(%2$s AS DOUBLE PRECISION) END",
        cell, asText(cell));
  }

  @Override
  Sql fold(Sql count, BinaryOperator<Sql> step) {
    return Sql.of(
        "(WITH RECURSIVE fold(done, total) AS (SELECT 0, CAST(0 AS BIGINT) UNION ALL SELECT done +"
            + " 1, %2$s FROM fold WHERE done < %1$s) SELECT total FROM fold WHERE done = %1$s)",
        count, step.apply(Sql.of("total"), Sql.of("(done + 1)")));
  }
}
