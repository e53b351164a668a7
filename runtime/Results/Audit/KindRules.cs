using System.Reflection;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The base by which every <see cref="AuditRuleAttribute{TRule}"/> is found, whatever its rule.</summary>
[AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
internal abstract class AuditRuleAttribute(string kind) : Attribute
{
    public string Kind => kind;

    public abstract KindRule Create();
}

/// <summary>Registers a kind's rule, from the top of the rule's own file: <c>[assembly: AuditRule&lt;PumpRule&gt;("pump")]</c>.</summary>
/// <param name="kind">The kind's name, which is also that of its result table.</param>
[AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
internal sealed class AuditRuleAttribute<TRule>(string kind) : AuditRuleAttribute(kind)
    where TRule : KindRule, new()
{
    public override KindRule Create() => new TRule();
}

/// <summary>The registered rules. Reading the assembly's attributes loads the rules' types alone, which keeps start-up short.</summary>
internal static class KindRules
{
    private static readonly Dictionary<string, KindRule> ByKind = typeof(KindRules)
        .Assembly.GetCustomAttributes<AuditRuleAttribute>()
        .ToDictionary(registration => registration.Kind, registration => registration.Create());

    /// <summary>The names of the kinds that have a rule.</summary>
    public static IEnumerable<string> Kinds => ByKind.Keys;

    /// <summary>Null if the kind has no rule.</summary>
    public static KindRule? Find(PartKind kind) => ByKind.GetValueOrDefault(kind.Name);
}
