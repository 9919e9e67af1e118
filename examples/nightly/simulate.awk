# Prints the sales of so many days: awk -v days=700 -f simulate.awk
BEGIN {
  srand(1)
  split("mon tue wed thu fri sat sun", names)
  print "day,weekday,price,promotion,demand"
  for (day = 0; day < days; day++) {
    price = 4 + 2 * rand()
    promotion = rand() < 0.2
    usual = 120 - 12 * price + 25 * (day % 7 > 4) + 20 * promotion
    printf "%d,%s,%.2f,%d,%d\n", day, names[day % 7 + 1], price, promotion, usual - (8 + 12 * promotion) * log(1 - rand())
  }
}
