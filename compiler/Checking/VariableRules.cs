using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler.Checking;

/// <summary>Errors in how the options of a variable fit each other.</summary>
internal static class VariableRules
{
    public static void Check(Entity[] entities)
    {
        foreach (Entity variable in entities.Where(entity => entity.Kind == Kinds.Variable))
        {
            if (variable.Option("per") != "horizon" || variable.Option("decided") != "later")
                continue;
            string message = $"{variable.Name} is decided once, before anything is known, so it cannot be decided later.";
            variable.SiteOf("decided").ReportConflict(message, "Remove 'decided', or use per = stage.");
        }
    }
}
