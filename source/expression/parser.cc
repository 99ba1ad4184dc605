// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/expression/parser.h>
#include <pddsparse/expression/spelling.h>

#include <muParser.h>

#include <functional>
#include <numeric>

namespace PDDSparse::internal::expression
{
namespace
{
using Nodes = std::vector<int>;

/// How a function that users know is made of our operations.
struct Recipe
{
  static constexpr int any = -1;

  int n_arguments;
  std::function<int(Graph &, const Nodes &)> build;
};

using Recipes = std::map<std::string, Recipe>;

/// Those of muParser, with its formulas, and those that deal.II adds.
Recipes make_recipes()
{
  using O = Operation;
  const auto unary = [](const auto &build) -> Recipe {
    return {1, [build](Graph &g, const Nodes &x) { return build(g, x[0]); }};
  };
  const auto folded = [](const int n_arguments, const O operation) -> Recipe
  {
    return {n_arguments, [operation](Graph &g, const Nodes &x)
            {
              return std::accumulate(x.begin() + 1, x.end(), x[0],
                                     [&](const int a, const int b)
                                     { return g.add(operation, a, b); });
            }};
  };
  const auto rint = [](Graph &g, const int a)
  { return g.add(O::floor, g.add(O::add, a, g.constant(0.5))); };

  Recipes all = {{"pow", folded(2, O::power)},         {"atan2", folded(2, O::atan2)},
                 {"min", folded(Recipe::any, O::min)}, {"max", folded(Recipe::any, O::max)},
                 {"sum", folded(Recipe::any, O::add)}, {"rint", unary(rint)}};
  for (const auto &entry : std::map<std::string, O>{{"sin", O::sin},
                                                    {"cos", O::cos},
                                                    {"tan", O::tan},
                                                    {"asin", O::asin},
                                                    {"acos", O::acos},
                                                    {"atan", O::atan},
                                                    {"sinh", O::sinh},
                                                    {"cosh", O::cosh},
                                                    {"tanh", O::tanh},
                                                    {"exp", O::exp},
                                                    {"log", O::log},
                                                    {"ln", O::log},
                                                    {"erf", O::erf},
                                                    {"log10", O::log10},
                                                    {"erfc", O::erfc},
                                                    {"sqrt", O::sqrt},
                                                    {"abs", O::abs},
                                                    {"floor", O::floor}})
    all[entry.first] = unary([entry](Graph &g, const int a) { return g.add(entry.second, a); });
  for (const auto &entry : {std::pair("cot", O::tan), {"csc", O::sin}, {"sec", O::cos}})
    all[entry.first] = unary([entry](Graph &g, const int a)
                             { return g.add(O::divide, g.constant(1), g.add(entry.second, a)); });
  for (const auto &entry : {std::pair("asinh", O::add), {"acosh", O::subtract}})
    all[entry.first] = unary(
        [entry](Graph &g, const int a)
        {
          const int radicand = g.add(entry.second, g.add(O::square, a), g.constant(1));
          return g.add(O::log, g.add(O::add, a, g.add(O::sqrt, radicand)));
        });
  all["atanh"] = unary(
      [](Graph &g, const int a)
      {
        const int ratio = g.add(O::divide, g.add(O::add, g.constant(1), a), g.negation(a));
        return g.add(O::multiply, g.constant(0.5), g.add(O::log, ratio));
      });
  all["log2"] = unary([](Graph &g, const int a)
                      { return g.add(O::divide, g.add(O::log, a), g.constant(std::log(2.))); });
  all["ceil"] = unary([](Graph &g, const int a)
                      { return g.add(O::negate, g.add(O::floor, g.add(O::negate, a))); });
  all["sign"] = unary(
      [](Graph &g, const int a)
      {
        const int zero = g.constant(0);
        return g.add(O::subtract, g.add(O::less, zero, a), g.add(O::less, a, zero));
      });
  all["int"] = unary(
      [rint](Graph &g, const int a)
      {
        const int size = rint(g, g.add(O::abs, a));
        return g.add(O::select, g.add(O::less, a, g.constant(0)), g.add(O::negate, size), size);
      });
  all["avg"] = {Recipe::any, [sum = all["sum"]](Graph &g, const Nodes &x) {
                  return g.add(O::divide, sum.build(g, x),
                               g.constant(static_cast<double>(x.size())));
                }};
  all["if"] = {3, [](Graph &g, const Nodes &x)
               { return g.add(O::select, g.truth(x[0]), x[1], x[2]); }};
  return all;
}

/// muParser only reads: the functions that it is given do nothing, and carry their recipes.
template <typename... Arguments>
double placeholder(void * /*recipe*/, Arguments... /*arguments*/)
{
  return 0;
}

double minus_sign(const double value)
{
  return -value;
}

void define_functions(mu::Parser &parser)
{
  static Recipes recipes = make_recipes();
  parser.ClearFun();
  for (auto &[name, recipe] : recipes)
    if (recipe.n_arguments == 1)
      parser.DefineFunUserData(name, placeholder<double>, &recipe);
    else if (recipe.n_arguments == 2)
      parser.DefineFunUserData(name, placeholder<double, double>, &recipe);
    else if (recipe.n_arguments == 3)
      parser.DefineFunUserData(name, placeholder<double, double, double>, &recipe);
    else
      parser.DefineFunUserData(name, placeholder<const double *, int>, &recipe);
  parser.DefineInfixOprt("-", minus_sign);
}

int binary_node(const mu::ECmdCode code, const int a, const int b, Graph &graph)
{
  using O = Operation;
  switch (code)
  {
    // clang-format off
  case mu::cmLE: return graph.add(O::less_equal, a, b);
  case mu::cmGE: return graph.add(O::less_equal, b, a);
  case mu::cmNEQ: return graph.negation(graph.add(O::equal, a, b));
  case mu::cmEQ: return graph.add(O::equal, a, b);
  case mu::cmLT: return graph.add(O::less, a, b);
  case mu::cmGT: return graph.add(O::less, b, a);
  case mu::cmADD: return graph.add(O::add, a, b);
  case mu::cmSUB: return graph.add(O::subtract, a, b);
  case mu::cmMUL: return graph.add(O::multiply, a, b);
  case mu::cmDIV: return graph.add(O::divide, a, b);
  case mu::cmPOW: return graph.add(O::power, a, b);
  case mu::cmLAND: return graph.add(O::select, graph.truth(a), graph.truth(b), graph.constant(0));
  case mu::cmLOR: return graph.add(O::select, graph.truth(a), graph.constant(1), graph.truth(b));
  default: throw std::invalid_argument("it holds what is no number, such as a quoted text");
    // clang-format on
  }
}

/// Runs muParser's program, with nodes in place of numbers.
class Translation
{
public:
  /// The node in each of muParser's variables.
  using Variables = std::map<const double *, int>;

  Translation(Graph &graph, Variables variables) : graph(graph), variables(std::move(variables)) {}

  int result_of(const mu::SToken *token)
  {
    for (; token->Cmd != mu::cmEND; ++token)
      step(*token);
    PDDSPARSE_ASSERT(stack.size() == 1 && branchings.empty());
    return stack[0];
  }

private:
  /// An open "a ? b : c". A branch may assign, so the variables of the other one are kept.
  struct Branching
  {
    int condition;
    Variables other;
  };

  Nodes take(const int count)
  {
    PDDSPARSE_ASSERT(count <= static_cast<int>(stack.size()));
    Nodes taken(stack.end() - count, stack.end());
    stack.resize(stack.size() - count);
    return taken;
  }

  void step(const mu::SToken &token)
  {
    switch (token.Cmd)
    {
    case mu::cmVAL:
      return stack.push_back(graph.constant(token.Val.data2));
    case mu::cmVAR:
      return stack.push_back(variables.at(token.Val.ptr));
    case mu::cmASSIGN:
      return stack.push_back(variables.at(token.Oprt.ptr) = take(2)[1]);
    case mu::cmFUNC:
      return stack.push_back(call(token.Fun.cb, take(std::abs(token.Fun.argc))));
    case mu::cmIF:
      return branchings.push_back({graph.truth(take(1)[0]), variables});
    case mu::cmELSE:
      return std::swap(variables, branchings.back().other);
    case mu::cmENDIF:
      return join_branches();
    default:
      const Nodes operands = take(2);
      stack.push_back(binary_node(token.Cmd, operands[0], operands[1], graph));
    }
  }

  int call(const mu::generic_callable_type &function, const Nodes &arguments)
  {
    if (const auto *recipe = static_cast<const Recipe *>(function._pUserData))
      return recipe->build(graph, arguments);
    // Only the signs have no recipe.
    return function._pRawFun == reinterpret_cast<mu::erased_fun_type>(minus_sign)
               ? graph.add(Operation::negate, arguments[0])
               : arguments[0];
  }

  void join_branches()
  {
    const Branching &open = branchings.back();
    const Nodes results = take(2);
    stack.push_back(graph.add(Operation::select, open.condition, results[0], results[1]));
    for (auto &[place, node] : variables)
      if (node != open.other.at(place))
        node = graph.add(Operation::select, open.condition, open.other.at(place), node);
    branchings.pop_back();
  }

  Graph &graph;
  Variables variables;
  Nodes stack;
  std::vector<Branching> branchings;
};

std::string cause_of(const mu::ParserError &error)
{
  const std::string &token = error.GetToken();
  const std::string name = token.substr(0, token.find_first_of(" ()+-*/^,<>=?:"));
  if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN && !name.empty())
    return "unknown name '" + name + "'";
  return error.GetMsg().substr(0, 200);
}
} // namespace

// muParser itself, since FunctionParser prints its errors, reads "1,5" as 5, and offers rand().
Parsed parse(const std::string &typed, const std::map<std::string, int> &words, Graph &graph)
try
{
  mu::Parser parser;
  parser.EnableOptimizer(false);
  parser.ClearConst();
  define_functions(parser);

  std::vector<std::string> names;
  std::vector<double> places(words.size());
  Translation::Variables variables;
  for (const auto &[name, node] : words)
  {
    double *const place = &places[names.size()];
    names.push_back(name);
    if (graph.is_constant(node))
      parser.DefineConst(name, graph.nodes()[node].number);
    else
    {
      parser.DefineVar(name, place);
      variables[place] = node;
    }
  }
  for (const auto &entry : parser.GetFunDef())
    names.push_back(entry.first);

  parser.SetExpr(respelt(typed, names));
  parser.Eval();
  if (parser.GetNumResults() != 1)
    throw std::invalid_argument("a comma stands outside a function's arguments; write decimals "
                                "with a point, and ';' between components");
  const int result = Translation(graph, variables).result_of(parser.GetByteCode().GetBase());
  return {result, !parser.GetUsedVar().empty()};
}
catch (const mu::ParserError &error)
{
  throw std::invalid_argument(cause_of(error));
}

bool is_function(const std::string &name)
{
  return make_recipes().count(name) > 0;
}
} // namespace PDDSparse::internal::expression
