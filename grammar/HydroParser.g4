parser grammar HydroParser;

options { tokenVocab = HydroLexer; superClass = HydroParserBase; }

// Kinds and attributes are plain names here; the compiler's schema gives them meaning.

file: statement* EOF;

// The value of a --set.
loneExpression: expression END EOF;

statement: (binding | importing | loop | choice | declaration | setting | stray) END;

binding: (LET | PARAM) NAME signature? ASSIGN expression;

importing: IMPORT expression;

loop: FOR NAME IN expression (IF expression)? body;

choice: IF expression body (ELSE (choice | body))?;

declaration: NAME (NAME index? heading? body? | heading body? | body);

heading: COLON expression ((ASSIGN | IN) expression)? (penalty condition? | condition penalty?)?;

condition: IF expression;

setting: target (signature? op = ASSIGN expression penalty? | op = (AT_MOST | AT_LEAST | IN) expression penalty? | hop+);

// Whatever cannot start a statement. Matching it here keeps the error within one statement.
stray: ~(NAME | LET | PARAM | IMPORT | FOR | IF | CLOSE_BRACE | END) { RejectLastToken(); };

body: OPEN_BRACE statement* CLOSE_BRACE;

target: NAME (index | member)*;

hop: ARROW target (AFTER expression)?;

penalty: PENALTY expression;

signature: OPEN_PAREN parameter (COMMA parameter)* CLOSE_PAREN (AS UNIT)?;

parameter: NAME (AS UNIT)?;

// Chains of one precedence are loops, so that a sum of any length is one level deep.
expression: conjunction (OR conjunction)*;

conjunction: negation (AND negation)*;

negation: NOT negation | comparison;

comparison: range (op = (EQUAL | UNEQUAL | LESS | AT_MOST | GREATER | AT_LEAST) range)?;

range: sum (DOTS sum?)?;

sum: product ((PLUS | MINUS) product)*;

product: unary ((STAR | SLASH) unary)*;

unary: MINUS unary | power;

power: primary (index | member | call)* (CARET unary)?;

index: OPEN_BRACKET expression (COMMA expression)* CLOSE_BRACKET;

member: DOT NAME;

call: OPEN_PAREN (argument (COMMA argument)*)? CLOSE_PAREN;

argument: NAME ASSIGN expression | expression (AS UNIT)? | STAR AS UNIT;

primary: NUMBER UNIT? | list UNIT? | DATE | TRUE | FALSE | NAME | text | OPEN_PAREN expression CLOSE_PAREN;

list: OPEN_BRACKET (expression (generator+ | (COMMA expression)* COMMA?))? CLOSE_BRACKET;

generator: FOR NAME IN expression (IF expression)?;

text: QUOTE (CHARACTERS | ESCAPE | HOLE_OPEN expression HOLE_CLOSE)* UNQUOTE;
