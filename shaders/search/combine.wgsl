// result = the sum of TERMS scaled vectors, of which the first OWN are `result` itself: one dispatch cannot bind
// a buffer both to read and to write.

struct Args {
  registerA: u32,
  registerB: u32,
  registerC: u32,
  constantA: f32,
  constantB: f32,
  constantC: f32,
}

@group(0) @binding(2) var<storage, read> a: array<vec4f>;
@group(0) @binding(3) var<storage, read> b: array<vec4f>;
@group(0) @binding(4) var<storage, read> c: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> result: array<vec4f>;

fn run(group: u32, lane: u32) -> u32 {
  let span = spanOf(group);
  let factorA = readRegister(call.args.registerA) * call.args.constantA;
  let factorB = readRegister(call.args.registerB) * call.args.constantB;
  let factorC = readRegister(call.args.registerC) * call.args.constantC;
  for (var i = span.x / 4 + lane; 4 * i < span.y; i += LANES) {
    var sum = vec4f();
    if (OWN > 0) { sum += factorA * result[i]; } else if (TERMS > 0) { sum += factorA * a[i]; }
    if (OWN > 1) { sum += factorB * result[i]; } else if (TERMS > 1) { sum += factorB * b[i]; }
    if (OWN > 2) { sum += factorC * result[i]; } else if (TERMS > 2) { sum += factorC * c[i]; }
    // The padding after the last state stays 0 whatever the factors are, since `dot` reads it.
    result[i] = select(vec4f(), sum, 4 * i + vec4(0u, 1, 2, 3) < vec4(span.y));
  }
  return span.y - span.x;
}
