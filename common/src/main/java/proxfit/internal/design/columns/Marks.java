package proxfit.internal.design.columns;

import proxfit.internal.text.Decimal;

/** The keys under which a reader notes what it knows of a column. */
public final class Marks {
  /** A text column's metadata: its {@link Decimal}, by name. */
  public static final String DECIMAL = "proxfit.decimal";

  /** A text column's metadata: a value that could be either of two numbers. */
  public static final String AMBIGUOUS = "proxfit.ambiguous";

  /** A column's metadata: why it is no feature unless it is asked for, as in "has no name". */
  public static final String LEFT_OUT = "proxfit.leftOut";

  /**
   * The metadata of a column of nulls: the type, which Spark cannot read, of the one it stands for.
   */
  public static final String UNREADABLE = "proxfit.unreadable";

  /**
   * A vector column's metadata: present if positions are a LIBSVM file's own indices, and sizes
   * vary.
   */
  public static final String FILE_INDICES = "proxfit.fileIndices";

  /** The time zone in which a column of timestamps is shown. */
  public static final String ZONE = "proxfit.zone";

  /** A text column's metadata: the {@link DateOrder} of its dates, by name. */
  public static final String DATE_ORDER = "proxfit.dateOrder";

  /**
   * The metadata of a column that folders stand for: the {@link CellKinds.Type} of all their names.
   */
  public static final String TYPE = "proxfit.type";

  /** The side in pixels to which a column of images is scaled, if it is not the usual one. */
  public static final String IMAGE_SIDE = "proxfit.imageSide";

  private Marks() {}
}
