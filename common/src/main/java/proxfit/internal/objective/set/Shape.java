package proxfit.internal.objective.set;

import java.util.List;
import java.util.Locale;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.text.Spec;

/** A constraint on how one column's effect runs. */
enum Shape {
  INCREASING(false, 1),
  DECREASING(false, -1),
  CONVEX(true, 1),
  CONCAVE(true, -1);

  /** A projection solves a dense problem in a shape's inequalities. */
  private static final int MOST_INEQUALITIES = 1000;

  private final boolean bends;
  private final int sign;

  Shape(boolean bends, int sign) {
    this.bends = bends;
    this.sign = sign;
  }

  String word() {
    return name().toLowerCase(Locale.ROOT);
  }

  static List<String> columnsOf(Spec spec) {
    return Lists.map(Spec.split(spec.argument(), ','), name -> Spec.unquote(name.strip()));
  }

  void addTo(Region.Builder region, TermNames terms, Spec spec) {
    for (String column :
        columnsOf(spec).stream().flatMap(name -> terms.expanded(name, spec).stream()).toList()) {
      List<OrderedEffect> courses = terms.along(column, bends, spec);
      List<Contrast> rows =
          courses.stream()
              .flatMap(course -> (bends ? course.bends() : course.rises()).stream())
              .toList();
      if (bends && rows.isEmpty()) {
        throw spec.invalid("an effect that can bend: a spline, bins, or three levels or more");
      }
      keep(Lists.map(rows, row -> row.times(sign)), region, spec);
    }
  }

  static void keep(List<Contrast> rows, Region.Builder region, Spec spec) {
    if (rows.size() > MOST_INEQUALITIES) {
      throw spec.invalid(
          "at most %s levels, but has %s; make bins of them"
              .formatted(MOST_INEQUALITIES, rows.size()));
    }
    rows.forEach(region::keepAboveZero);
  }
}
