using System.Text.RegularExpressions;
using HydroDsl.Compiler.Emission;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler;

/// <summary>One study of a <see cref="CompiledCase"/>.</summary>
public sealed partial class CompiledStudy
{
    private readonly Model model;

    internal CompiledStudy(Model model) => this.model = model;

    /// <summary>The source of the class <c>HydroModel.Model</c>, which the runtime's <c>Runner</c> runs.</summary>
    public string CSharp => ModelEmitter.Emit(model);

    /// <summary>
    /// What <c>hydro explain</c> prints, without lines of the case, so that a comment or a new layout does not change it.
    /// </summary>
    public string IrSnapshot => Place().Replace(IrPrinter.Print(model), "");

    /// <summary><see cref="CSharp"/> without lines and columns of the case. It is to compare, not to compile.</summary>
    public string CSharpSnapshot => Place().Replace(CSharp, "");

    /// <summary>Writes the study's numbers, as the data file that <c>Runner</c> takes.</summary>
    /// <exception cref="NotSupportedException">The study needs a policy, which <c>hydro emit</c> fetches and this does not.</exception>
    public void WriteData(Stream stream)
    {
        if ((model.Terminal ?? model.StartFrom) is { } policy)
            throw new NotSupportedException(
                $"The study needs the policy that is named at {policy.At}. Use 'hydro emit', which fetches it."
            );
        CaseFile.Write(model.Data, stream);
    }

    /// <summary>The forms in which <c>explain</c> and the generated code name a line of the case.</summary>
    [GeneratedRegex(
        @"(?<=// [^\n]*)\(\d+\)(?=:|$)" // In a comment: "(12)" after a file's name.
            + @"|(?<=// )line \d+$|, line \d+$| in line \d+| \(line \d+\)" // "line 12", in its several settings.
            + @"|, at: new\(\d+, \d+(, File: \d+)?\)", // The argument that gives a row or column its place.
        RegexOptions.Multiline
    )]
    private static partial Regex Place();
}
