package proxfit.internal.model.sql;

import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The bucket of a {@link Feature.Hashed} level: Appleby's 32-bit MurmurHash3, in arithmetic of 64
 * bits.
 */
record SqlHash(Query query) {
  private static final long LOW_BITS = 0xFFFFFFFFL;
  private static final int BLOCK_DIGITS = 8;

  /** A signed factor keeps the product within 64 bits. */
  private static Sql times(Sql word, int factor) {
    return Sql.of("((%s * (%s)) & %s)", word, factor, LOW_BITS);
  }

  private Sql rotated(Sql word, int bits) {
    return Sql.of("(%s | %s)", times(word, 1 << bits), shifted(word, Integer.SIZE - bits));
  }

  /** The block that ends at this multiple of four bytes, with its first byte lowest. */
  private Sql mixed(Sql digits, Sql block) {
    IntStream bytes = IntStream.of(1, 3, 5, 7);
    IntFunction<Sql> digitsOf =
        back ->
            Sql.of(
                "SUBSTRING(%s, CAST(%s * %s - %s AS INT), 2)", digits, BLOCK_DIGITS, block, back);
    Sql word =
        query.dialect.say(Phrase.FROM_HEX, Sql.join(" || ", bytes.mapToObj(digitsOf).toList()));
    return times(rotated(times(word, 0xcc9e2d51), 15), 0x1b873593);
  }

  private Sql folded(Sql word, int bits) {
    return query.let(xor(query.let(word), shifted(query.let(word), bits)));
  }

  /** Null for a null level. */
  Sql bucket(Sql level, int buckets) {
    Dialect dialect = query.dialect;
    Sql digits = query.let(dialect.say(Phrase.HEX, level));
    Sql bytes = query.let(shifted(Sql.of("CAST(LENGTH(%s) AS BIGINT)", digits), 1));
    Sql blocks = query.let(shifted(bytes, 2));
    Sql body =
        dialect.fold(
            blocks,
            (hash, block) ->
                Sql.of(
                    "((%s * 5 + %s) & %s)",
                    rotated(xor(hash, mixed(digits, block)), 13), 0xe6546b64L, LOW_BITS));
    Sql hash = xor(xor(query.let(body), mixed(digits, Sql.of("(%s + 1)", blocks))), bytes);
    hash = folded(times(folded(times(folded(hash, 16), 0x85ebca6b), 13), 0xc2b2ae35), 16);
    // The model takes the hash as signed.
    return Sql.of(
        "MOD(MOD(%1$s - %2$s * 2, %3$s) + %3$s, %3$s)",
        hash, Sql.of("(%s & %s)", hash, 1L << (Integer.SIZE - 1)), buckets);
  }

  private Sql xor(Sql one, Sql other) {
    return query.dialect.say(Phrase.XOR, one, other);
  }

  private Sql shifted(Sql word, int bits) {
    return query.dialect.say(Phrase.SHIFT_RIGHT, word, bits);
  }
}
