// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/expression/graph.h>

// The members of Graph that differentiate.
namespace PDDSparse::internal::expression
{
int Graph::partial_derivative(const int node, const int operand)
{
  using O = Operation;
  const O operation = list[node].operation;
  const int a = list[node].operands[0];
  const int b = list[node].operands[1];
  const int one = constant(1);
  const auto times = [&](const double factor, const int other)
  { return add(O::multiply, constant(factor), other); };
  const auto over = [&](const double top, const int other)
  { return add(O::divide, constant(top), other); };
  const auto one_plus_square = [&](const O sign, const int other)
  { return add(sign, one, add(O::square, other)); };
  const bool is_first = operand == 0;

  switch (operation)
  {
  case O::negate:
    return constant(-1);
  case O::add:
    return one;
  case O::subtract:
    return constant(is_first ? 1 : -1);
  case O::multiply:
    return is_first ? b : a;
  case O::divide:
    return is_first ? over(1, b) : add(O::divide, times(-1, node), b);
  case O::square:
    return times(2, a);
  case O::sqrt:
    return over(0.5, node);
  case O::abs:
    return add(O::select, add(O::less, a, constant(0)), constant(-1), one);
  case O::power:
    return is_first ? add(O::multiply, b, add(O::power, a, add(O::subtract, b, one)))
                    : add(O::multiply, node, add(O::log, a));
  case O::sin:
    return add(O::cos, a);
  case O::cos:
    return times(-1, add(O::sin, a));
  case O::tan:
    return one_plus_square(O::add, node);
  case O::asin:
  case O::acos:
    return over(operation == O::asin ? 1 : -1, add(O::sqrt, one_plus_square(O::subtract, a)));
  case O::atan:
    return over(1, one_plus_square(O::add, a));
  case O::atan2:
    return add(O::divide, is_first ? b : times(-1, a),
               add(O::add, add(O::square, a), add(O::square, b)));
  case O::sinh:
    return add(O::cosh, a);
  case O::cosh:
    return add(O::sinh, a);
  case O::tanh:
    return one_plus_square(O::subtract, node);
  case O::exp:
    return node;
  case O::log:
  case O::log10:
    return over(operation == O::log ? 1 : M_LOG10E, a);
  case O::erf:
  case O::erfc:
    return times(operation == O::erf ? M_2_SQRTPI : -M_2_SQRTPI,
                 add(O::exp, times(-1, add(O::square, a))));
  default:
    return Node::none;
  }
}

int Graph::derivative(const int node, const int variable)
{
  using O = Operation;
  const std::vector<bool> is_needed = needed_for(node);
  std::vector<int> slopes(node + 1, Node::none);
  const auto or_zero = [&](const int i)
  { return slopes[i] == Node::none ? constant(0) : slopes[i]; };
  for (int i = 0; i <= node; ++i)
  {
    const Node given = list[i];
    const auto [a, b, c] = given.operands;
    const auto varies = [&](const int operand)
    { return operand != Node::none && slopes[operand] != Node::none; };
    if (given.operation == O::variable && given.number == variable)
      slopes[i] = constant(1);
    if (!is_needed[i] || !(varies(a) || varies(b) || varies(c)))
      continue;

    // The branch that is not taken may have no derivative.
    if (given.operation == O::select)
      slopes[i] = add(O::select, a, or_zero(b), or_zero(c));
    else if (given.operation == O::min || given.operation == O::max)
      slopes[i] =
          add(O::select, given.operation == O::min ? add(O::less, b, a) : add(O::less, a, b),
              or_zero(b), or_zero(a));
    else
      for (int k = 0; k < 2; ++k)
        if (const int factor = varies(given.operands[k]) ? partial_derivative(i, k) : Node::none;
            factor != Node::none)
        {
          const int term = add(O::multiply, factor, slopes[given.operands[k]]);
          slopes[i] = slopes[i] == Node::none ? term : add(O::add, slopes[i], term);
        }
  }
  return or_zero(node);
}
} // namespace PDDSparse::internal::expression
