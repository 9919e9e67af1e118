package proxfit.internal.report;

import java.time.Duration;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.formula.DatePart;

/** One axis of a chart: where values land, and its ticks. */
final class Axis {
  private static final int DATE_TICKS = 4;

  private final boolean logarithmic;
  private final double low;
  private final double high;
  private final double from;
  private final double to;

  /** Covers the values that it can show, between two pixels. */
  Axis(DoubleStream values, boolean logarithmic, double from, double to) {
    this.logarithmic = logarithmic;
    this.from = from;
    this.to = to;
    java.util.DoubleSummaryStatistics range =
        values.filter(this::shows).map(this::scaled).summaryStatistics();
    double least = range.getCount() == 0 ? 0 : range.getMin();
    double most = range.getCount() == 0 ? 1 : range.getMax();
    boolean varies = most - least > 1e-9 * Math.abs(most) + 1e-200;
    double margin = varies ? 0.04 * (most - least) : Math.max(0.5, Math.abs(most) / 10);
    low = least - margin;
    high = most + margin;
  }

  boolean shows(double value) {
    return Math.abs(value) < 1e300 && (!logarithmic || value > 0);
  }

  private double scaled(double value) {
    return logarithmic ? Math.log10(value) : value;
  }

  String pixel(double value) {
    return Double.toString(
        Math.round(10 * (from + (scaled(value) - low) / (high - low) * (to - from))) / 10.0);
  }

  List<Map<String, String>> ticks() {
    return Arrays.stream(logarithmic ? logarithmicTicks() : round(low, high, 0))
        .filter(value -> shows(value) && scaled(value) >= low && scaled(value) <= high)
        .mapToObj(value -> Map.of("at", pixel(value), "label", label(value)))
        .toList();
  }

  /** For years since 2000: some evenly spaced dates, or hours if they span too few. */
  List<Map<String, String>> dateTicks() {
    double days = (high - low) * DatePart.SECONDS_PER_YEAR / Duration.ofDays(1).toSeconds();
    DateTimeFormatter form =
        DateTimeFormatter.ofPattern(days < DATE_TICKS ? "MM-dd HH:mm" : "uuuu-MM-dd", Locale.ROOT);
    return Lists.generate(
        DATE_TICKS,
        k -> {
          double years = low + (high - low) * (k + 0.5) / DATE_TICKS;
          LocalDateTime time =
              LocalDateTime.ofEpochSecond(
                  DatePart.YEAR_2000 + Math.round(years * DatePart.SECONDS_PER_YEAR),
                  0,
                  ZoneOffset.UTC);
          return Map.of("at", pixel(years), "label", form.format(time));
        });
  }

  private static String label(double value) {
    return Figures.number(value, 6).replaceFirst("e\\+?(-?)0*", "e$1");
  }

  private double[] logarithmicTicks() {
    if (high - low >= 2) {
      return Arrays.stream(round(low, high, 1)).map(exponent -> Math.pow(10, exponent)).toArray();
    }
    return high - low < 0.8
        ? round(Math.pow(10, low), Math.pow(10, high), 0)
        : IntStream.rangeClosed((int) Math.floor(low), (int) Math.ceil(high))
            .mapToDouble(exponent -> Math.pow(10, exponent))
            .flatMap(power -> DoubleStream.of(power, 2 * power, 5 * power))
            .toArray();
  }

  /** About five multiples of 1, 2 or 5 times a power of ten. */
  private static double[] round(double low, double high, double leastStep) {
    double wanted = Math.max(leastStep, (high - low) / 7);
    double power = Math.pow(10, Math.floor(Math.log10(wanted)));
    DoubleStream steps = DoubleStream.of(1, 2, 5, 10).map(digit -> digit * power);
    double step = steps.filter(size -> size >= wanted).findFirst().orElse(wanted);
    return LongStream.rangeClosed((long) Math.ceil(low / step), (long) Math.floor(high / step))
        .mapToDouble(i -> i * step)
        .toArray();
  }
}
