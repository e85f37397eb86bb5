using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Expressions;

/// <summary>The text of a number or an expression, and where it starts.</summary>
internal sealed record Formula(string Text, Location Location);
