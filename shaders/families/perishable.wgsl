// The formula of src/families/perishable.ts. The event is the day's demand.

fn transition(state: u32, order: u32, demand: u32) -> Outcome {
  var unmet = demand;
  var left = state;
  var kept = 0u;
  var place = select(NEWEST_PLACE, 1, FIFO == 1);
  for (var age = 0u; age < SHELF_LIFE; age++) {
    let stock = state / place % BASE;
    let sold = min(stock, unmet);
    unmet -= sold;
    left -= sold * place;
    kept += stock - sold;
    place = select(place / BASE, place * BASE, FIFO == 1);
  }
  // The last digit is the oldest stock, so dropping it makes everything a day older.
  let wasted = left % BASE;
  let cost = ORDER_COST * order + SHORTAGE_COST * unmet + WASTE_COST * wasted + HOLDING_COST * (kept - wasted);
  return Outcome(order * ORDER_PLACE + left / BASE, f32(cost));
}
