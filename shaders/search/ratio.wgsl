// (a·b)/(c·d) of four numbers, or 0. Exponents are added as integers, so that no product overflows on the way.
fn ratioOf(numbers: vec4f) -> f32 {
  let bits = bitcast<vec4u>(numbers);
  let fields = vec4i((bits >> vec4(23u)) & vec4(255u));
  let mantissas = bitcast<vec4f>((bits & vec4(0x807fffffu)) | vec4(0x3f800000u));
  let quotient = bitcast<i32>((mantissas.x * mantissas.y) / (mantissas.z * mantissas.w));
  let exponent = fields.x + fields.y - fields.z - fields.w;
  let field = ((quotient >> 23) & 255) + exponent;
  let normal = all(fields > vec4(0)) && all(fields < vec4(255)) && field > 0 && field < 255;
  return bitcast<f32>(select(0, quotient + exponent * 0x800000, normal));
}
